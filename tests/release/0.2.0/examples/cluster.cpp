// A block on several ranks: mpirun -n 4 cluster

#include <calor/mpi.hpp>

#include <cmath>
#include <iostream>

using namespace calor;

int main(int argc, char** argv) {
  int thread_support = 0;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &thread_support);
  constexpr Material steel{.conductivity = 35.0, .density = 7200.0, .specific_heat = 440.5};
  const Conduction block{Grid{Axis{0.3, 60}, Axis{0.2, 40}, Axis{0.1, 20}}, steel,
                         Ends{Temperature{100.0}, Insulated{}},
                         Ends{Convection{/*h=*/750.0, /*ambient=*/20.0}, Flux{5e3}}, Periodic{}};

  mpi::Stepper spread{MPI_COMM_WORLD, Forward{}, block, TimeStep{0.2}, 20.0};
  spread.advance_to(60.0, VtkSeries{"block.pvd", /*interval=*/30.0});
  const double mean = spread.measure(MeanTemperature{});  // the same on every rank
  save_numpy("block.npy", spread);

  const auto [first, shape] = spread.block();
  std::cout << "cell (" << first[0] << ", " << first[1] << ", " << first[2] << ") is at "
            << spread.field()(0, 0, 0) << " °C, and the mean is " << mean << " °C\n";

  // A later job may have another number of ranks.
  mpi::Stepper restarted{MPI_COMM_WORLD, Forward{}, block, TimeStep{0.2}, SavedField{"block.npy"}};
  const double gap = std::abs(restarted.measure(MeanTemperature{}) - mean);
  MPI_Finalize();
  return gap < 1e-12 ? 0 : 1;
}
