#include <cstdlib>
#include <filesystem>
#include <map>

#include "mpi/ranks.hpp"
#include "support/full_disk.hpp"
#include "support/marked_body.hpp"
#include "support/parts.hpp"
#include "support/scratch.hpp"

using namespace calor;
using namespace test;

namespace {

/// Rank 0's scratch folder, which stays until every rank has left the scope.
struct SharedFolder {
  ScratchFolder own;
  std::filesystem::path path = world().from_first_rank(own.path.string());

  ~SharedFolder() { MPI_Barrier(MPI_COMM_WORLD); }
};

}  // namespace

TEST_CASE("a run restarts on any other number of ranks") {
  const SharedFolder folder;
  const auto block = uniform_block({13, 14, 3});
  const SavedField saved{folder.path / "half.npy"};
  Stepper unbroken{Forward{}, block, TimeStep{0.125}, bumps};
  unbroken.advance_to(3);
  mpi::Stepper first{MPI_COMM_WORLD, Forward{}, block, TimeStep{0.125}, bumps};
  first.advance_to(1);
  save_numpy(saved.path(), first);
  CHECK(gap_between(first, Stepper{Forward{}, block, TimeStep{0.125}, saved}) == 0);

  for (std::size_t count = 1; count <= world().size(); ++count) {
    MPI_Comm group = MPI_COMM_NULL;
    MPI_Comm_split(MPI_COMM_WORLD, world().rank() < count ? 0 : 1, 0, &group);
    mpi::Stepper second{group, Forward{}, block, TimeStep{0.125}, saved};
    MPI_Comm_free(&group);
    second.advance_to(3);
    CHECK(gap_between(second, unbroken) <= 1e-12);
  }
  const SavedField lost{is_last_rank() ? folder.path / "lost.npy" : saved.path()};
  check_error([&] { return mpi::Stepper{MPI_COMM_WORLD, Forward{}, block, TimeStep{0.125}, lost}; },
              {"lost.npy"});
}

TEST_CASE("a colon in the name of a file or of its folder") {
  const SharedFolder folder;
  const auto block = uniform_block({13, 14, 3});
  const mpi::Stepper run{MPI_COMM_WORLD, Forward{}, block, TimeStep{0.125}, bumps};
  const std::filesystem::path home = std::filesystem::current_path();
  std::filesystem::current_path(folder.path);
  if (world().rank() == 0) std::filesystem::create_directory("ufs:at 12:30");
  for (const char* name : {"run_12:30.npy", "nfs:run.npy", "ufs:at 12:30/run.npy"}) {
    save_numpy(name, run);
    CHECK(gap_between(run, Stepper{Forward{}, block, TimeStep{0.125}, SavedField{name}}) == 0);
  }
  std::filesystem::current_path(home);
}

TEST_CASE("a restarted series needs every piece of its earlier frames") {
  const SharedFolder folder;
  const auto path = folder.path / "run.pvd";
  mpi::Stepper run{MPI_COMM_WORLD, Forward{}, uniform_block({13, 14, 3}), TimeStep{0.125}, bumps};
  run.advance_to(1, VtkSeries{path, 1.0});
  run.advance_to(2, VtkSeries{path, 1.0});
  CHECK(contents_of(path).find(R"("2" file="run_frames/2.pvtr")") != std::string::npos);
  if (world().rank() == 0) std::filesystem::remove(folder.path / "run_frames/1_pieces/0.vtr");
  check_error([&] { VtkSeries{path, 1.0}.record(run); }, {"1_pieces/0.vtr", "missing"});
}

TEST_CASE("a full disk on one rank is an error on all, and the old files stay whole") {
  const SharedFolder folder;
  mpi::Stepper run{MPI_COMM_WORLD, Forward{}, uniform_block({23, 15, 14}), TimeStep{0.125}, bumps};
  const auto everything = [&] {
    std::map<std::filesystem::path, std::string> files;
    for (const auto& entry : std::filesystem::recursive_directory_iterator{folder.path}) {
      if (entry.is_regular_file()) files[entry.path()] = contents_of(entry.path());
    }
    MPI_Barrier(MPI_COMM_WORLD);
    return files;
  };
  save_numpy(folder.path / "a.npy", run);
  save_vtk(folder.path / "a.pvtr", run);
  const auto good = everything();
  CHECK(good.size() == 2 + world().size());
  run.step();
  const rlim_t room = is_last_rank() ? 8000 : RLIM_INFINITY;
  check_message(error_on_full_disk(room, [&] { save_numpy(folder.path / "a.npy", run); }),
                {"cannot write", "a.npy"});
  check_message(error_on_full_disk(room, [&] { save_vtk(folder.path / "a.pvtr", run); }),
                {"cannot write", ".vtr"});
  check_error([&] { save_numpy(folder.path / "missing" / "a.npy", run); }, {"cannot write"});
  check_error([&] { save_vtk(folder.path / "a.vtr", run); }, {"must end in .pvtr"});
  CHECK(everything() == good);
}

TEST_CASE("files for the real tools: ranks" *
          doctest::skip(std::getenv("CALOR_TOOL_FILES") == nullptr)) {
  const std::filesystem::path folder = std::getenv("CALOR_TOOL_FILES");
  const mpi::Stepper marked{MPI_COMM_WORLD, Forward{}, marked_body(),
                            TimeStep{5e-4}, mark,      StartTime{1234.5}};
  save_numpy(folder / "marked.npy", marked);
  save_vtk(folder / "marked.pvtr", marked, awkward_label);
  save_vtk(folder / "parts.pvtr",
           mpi::Stepper{MPI_COMM_WORLD, Forward{}, notched_bar(), TimeStep{0.1}, 7});
  const mpi::Stepper refined{MPI_COMM_WORLD, Backward{},
                             mpi::mesh(MPI_COMM_WORLD, spotted_block(), Grading{0.25, 0.25}),
                             TimeStep{1}, [](Point<3> p) { return p[0] + 10 * p[1] + 100 * p[2]; }};
  save_numpy(folder / "refined.npy", refined);
  VtkSeries{folder / "refined.pvd", 1}.record(refined);
  // A hot and a cold square of one cell each, of which one touches the corners of all four ranks.
  Assembly<2> squares;
  squares.add_solid("hot", Box<2>{{3, 3}, {4, 4}}, unit);
  squares.add_solid("cold", Box<2>{{7, 7}, {8, 8}}, unit);
  save_vtk(folder / "squares.pvtr",
           mpi::Stepper{MPI_COMM_WORLD, Forward{}, squares.mesh(Grid{Axis{8, 8}, Axis{8, 8}}),
                        TimeStep{0.1}, [](Point<2> p) { return p[0] < 5 ? 100.0 : 20.0; }});
  mpi::Stepper warming{MPI_COMM_WORLD, Forward{}, marked_body(), TimeStep{5e-4}, 1.0 / 3};
  ProbeHistory history{0.002, Labelled{"mean", MeanTemperature{}}};
  warming.advance_to(0.005, VtkSeries{folder / "a & b.pvd", 0.002}, history);
  CHECK(history.values(0).back() == within(0.004 + 1.0 / 3, 1e-14));
}
