// Ranks against threads, memory against ranks, and a model of weak scaling from measured costs.
// Run it as: mpirun -n 4 --oversubscribe --bind-to none calor_mpi_benchmarks [--small]

#include <calor/mpi.hpp>

#include <omp.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <fstream>
#include <optional>
#include <string_view>
#include <thread>
#include <vector>

#include "held_box.hpp"
#include "timing.hpp"

namespace bench {
namespace {

using namespace calor;
using detail::Team;

constexpr TimeStep forward_step{0.15};

/// MPI's own barrier spins, which would take a core from those that are being timed.
void sleep_until_all_come(MPI_Comm ranks) {
  MPI_Request request{};
  MPI_Ibarrier(ranks, &request);
  for (int done = 0; MPI_Test(&request, &done, MPI_STATUS_IGNORE), done == 0;)
    std::this_thread::sleep_for(std::chrono::milliseconds{10});
}

template <class Work>
void on_first_ranks(std::size_t count, const Work& work) {
  const bool takes_part = Team{MPI_COMM_WORLD}.rank() < count;
  MPI_Comm group = MPI_COMM_NULL;
  MPI_Comm_split(MPI_COMM_WORLD, takes_part ? 0 : 1, 0, &group);
  if (takes_part) work(Team{group});
  sleep_until_all_come(MPI_COMM_WORLD);
  MPI_Comm_free(&group);
}

/// On the slowest rank.
template <class Work>
double seconds_on(const Team& team, const Work& work) {
  team.check();
  return team.largest(seconds_of(work));
}

/// Returns whether the two answers agree.
bool race_threads(const Team& pair, int cells, int rounds) {
  constexpr int steps = 96;
  const auto box = held_box<3>(cells);
  mpi::Stepper spread{pair.communicator(), Forward{}, box, forward_step, initial};
  std::optional<Stepper<Forward, decltype(held_box<3>(1))>> threaded;
  omp_set_num_threads(2);
  if (pair.rank() == 0) threaded.emplace(Forward{}, box, forward_step, initial);
  std::vector<double> ratios;
  for (int round = 0; round < rounds; ++round) {
    const double ours = seconds_on(pair, [&] { spread.advance(steps); });
    ratios.push_back(threaded ? seconds_of([&] { threaded->advance(steps); }) / ours : 0);
    sleep_until_all_come(pair.communicator());
  }
  omp_set_num_threads(1);
  const double mean = spread.measure(MeanTemperature{});
  if (!threaded) return true;
  std::printf("advance(%d), %d^3: two ranks are %.3g (%.3g to %.3g) times as fast as two threads\n",
              steps, cells, quantile(ratios, 0.5), quantile(ratios, 0.25), quantile(ratios, 0.75));
  return std::abs(mean - threaded->measure(MeanTemperature{})) < 1e-10;
}

double resident_bytes() {
  double pages = 0;
  std::ifstream{"/proc/self/statm"} >> pages >> pages;
  return pages * static_cast<double>(sysconf(_SC_PAGESIZE));
}

void print_memory(const Team& team, int cells) {
  const double before = resident_bytes();
  mpi::Stepper spread{team.communicator(), Forward{}, held_box<3>(cells), forward_step, initial};
  spread.advance(32);
  const double bytes = team.largest(resident_bytes() - before);
  if (team.rank() == 0)
    std::printf("%d^3 on %zu ranks: %.0f MB on the largest\n", cells, team.size(), bytes / 1e6);
}

/// Seconds for each byte of a halo across one axis: packing, copying and unpacking.
double exchange_cost(const Team& pair, std::size_t side, std::size_t axis) {
  CellIndex<3> whole{side, side, side};
  whole[axis] *= 2;
  const detail::Subdomain<3> window{
      pair.communicator(), whole, {axis == 0, axis == 1, axis == 2}, true};
  detail::Buffer<double> field(window.cells());
  std::vector<double> times(9);
  for (double& time : times) time = seconds_on(pair, [&] { window.exchange(field.data()); });
  return quantile(times, 0.5) / static_cast<double>(8 * (window.cells() - side * side * side));
}

/// Seconds for each step of a window that takes `depth` steps between messages, with both cores
/// busy.
double step_cost(const Team& pair, const CellIndex<3>& shape, std::size_t depth) {
  const auto axis = [&](std::size_t number) {
    return Axis{static_cast<double>(shape[number]), shape[number]};
  };
  const Ends held{HeldNode{wall}, HeldNode{wall}};
  Stepper alone{Forward{}, Conduction{Grid{axis(0), axis(1), axis(2)}, unit, held, held, held},
                forward_step, initial};
  std::vector<double> times(15);
  for (double& time : times) time = seconds_on(pair, [&] { alone.advance(depth); });
  return quantile(times, 0.5) / static_cast<double>(depth);
}

/// The busiest rank's step: its whole window, and its halos' way through memory and then through a
/// network, with no overlap.
void print_weak_scaling(const Team& pair, std::size_t side) {
  constexpr double assumed_latency = 2e-6;   // s
  constexpr double assumed_bandwidth = 5e8;  // bytes/s for each rank
  const std::array per_byte{exchange_cost(pair, side, 0), exchange_cost(pair, side, 1),
                            exchange_cost(pair, side, 2)};
  if (pair.rank() == 0) {
    std::printf("halos across x, y and z move at %.2g, %.2g and %.2g GB/s\n", 1e-9 / per_byte[0],
                1e-9 / per_byte[1], 1e-9 / per_byte[2]);
    std::puts(
        "| ranks | grid | halo | stepping, ms | halos, ms | network, ms | modelled efficiency |");
  }
  double alone = 0;
  for (const std::size_t across : {1U, 2U, 4U, 10U}) {
    const std::size_t cells = across * side;
    const auto split = detail::choose_split<3>({cells, cells, cells}, {}, across * across * across);
    const std::size_t depth = across == 1 ? 48 : split.deep_halo();
    const std::size_t layers = std::min<std::size_t>(across - 1, 2) * depth;
    const std::size_t width = side + layers;
    const double bytes =
        static_cast<double>(8 * layers * width * width) / static_cast<double>(depth);
    const double stepping = step_cost(pair, {width, width, width}, depth);
    const double copying = bytes * (per_byte[0] + per_byte[1] + per_byte[2]);
    const double network =
        across == 1
            ? 0
            : 3 * (bytes / assumed_bandwidth + assumed_latency / static_cast<double>(depth));
    if (across == 1) alone = stepping;
    if (pair.rank() > 0) continue;
    std::printf("| %zu | %zu^3 | %zu | %.1f | %.1f | %.1f | %.2f |\n", across * across * across,
                cells, across == 1 ? 0 : depth, 1e3 * stepping, 1e3 * copying, 1e3 * network,
                alone / (stepping + copying + network));
  }
}

}  // namespace
}  // namespace bench

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  const bool is_small = argc == 2 && std::string_view{argv[1]} == "--small";
  const std::size_t ranks = calor::detail::Team{MPI_COMM_WORLD}.size();
  omp_set_num_threads(1);
  bool agrees = ranks > 1;
  for (std::size_t count = 1; count <= ranks; ++count)
    bench::on_first_ranks(
        count, [&](const auto& team) { bench::print_memory(team, is_small ? 16 : 256); });
  if (ranks > 1) {
    bench::on_first_ranks(2, [&](const auto& pair) {
      agrees = bench::race_threads(pair, is_small ? 16 : 256, is_small ? 1 : 11);
      bench::print_weak_scaling(pair, is_small ? 8 : 200);
    });
  } else {
    std::puts("The comparison needs at least two ranks.");
  }
  MPI_Finalize();
  return agrees ? 0 : 1;
}
