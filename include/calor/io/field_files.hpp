#pragma once

#include <calor/io/formats/cell_bytes.hpp>
#include <calor/io/formats/numpy_format.hpp>
#include <calor/io/formats/vtk_format.hpp>
#include <calor/io/formats/vtu_format.hpp>
#include <calor/io/safe_file.hpp>

#include <concepts>
#include <filesystem>
#include <string>
#include <string_view>

namespace calor {

/// A field with its model and its time: a stepper or a steady state, also those of `calor::mpi`.
template <class Type>
concept FieldSolution = requires(const Type& solution) {
  solution.model();
  solution.field();
  { solution.time() } -> std::same_as<double>;
};

namespace detail {

/// The network of a `Body`. Other models have none here.
template <class Run>
const Network* parts_of([[maybe_unused]] const Run& run) {
  if constexpr (MadeOfParts<std::remove_cvref_t<decltype(run.model())>>) {
    return network_of(run.model().grid()).get();
  } else {
    return nullptr;
  }
}

/// Of a whole field. If it is a `Body`'s, the cells of finer blocks follow these in memory.
template <class Real, std::size_t Dim>
void write_numpy(SafeFile& file, const StridedCells<Real, Dim>& cells, double time,
                 const Network* network) {
  const auto write = [&](std::string_view bytes) { file.write(bytes); };
  write(numpy_header<Real>(cells.shape));
  cells.write_to(write);
  write(numpy_time(time));
  if (network != nullptr && needs_its_blocks(*network))
    write_numpy_blocks(*network, cells.first, write);
}

/// Writes the files of a field that one process holds. mpi/output.hpp has the one for many.
template <class Run>
struct FieldWriter {
  static constexpr const char* vtk_extension = ".vtr";
  static constexpr const char* vtu_extension = ".vtu";

  /// Runs `action` on every process, and `once` on one of them.
  template <class Action>
  static void everywhere(const Run& /*run*/, const Action& action) {
    action();
  }
  template <class Action>
  static void once(const Run& /*run*/, const Action& action) {
    action();
  }

  /// Gives every process the text of the one that runs `once`.
  static std::string shared(const Run& /*run*/, std::string text) { return text; }

  static void numpy(const std::filesystem::path& path, const Run& run) {
    const auto cells = cells_of(run);
    SafeFile file{path};
    write_numpy(file, cells, run.time(), parts_of(run));
    file.write(numpy_edges(run.model()));
    file.commit();
  }

  static void vtk(const std::filesystem::path& path, const Run& run, const std::string& label) {
    const auto cells = cells_of(run);
    SafeFile file{path};
    if (path.extension() == vtu_extension) {
      write_vtu(file, *parts_of(run), cells.first, run.time(), label, solids_of(run.model()));
    } else {
      write_vtk(file, run.model(), {{}, cells.shape}, run.time(), cells, label);
    }
    file.commit();
  }
};

}  // namespace detail

/// Writes the field as a .npy file, for `numpy.load` and `xt::load_npy`. The time and the cell
/// edges follow it in the same file. `SavedField{path}` restarts the run.
template <FieldSolution Run>
void save_numpy(const std::filesystem::path& path, const Run& solution) {
  detail::FieldWriter<Run>::numpy(path, solution);
}

/// Writes the grid, the field and the time for ParaView: a .vtr file, or under MPI a .pvtr file and
/// a folder of pieces. Of a refined `Body` that is the coarsest block, and a .vtu or .pvtu file
/// has them all. `label` names the field.
template <FieldSolution Run>
void save_vtk(const std::filesystem::path& path, const Run& solution,
              const std::string& label = "temperature") {
  using Writer = detail::FieldWriter<Run>;
  Writer::everywhere(solution, [&] {
    if (detail::parts_of(solution) == nullptr)
      detail::require_extension(path, Writer::vtk_extension);
    if (path.extension() != Writer::vtu_extension && path.extension() != Writer::vtk_extension)
      detail::fail("the name \"", path.string().c_str(), "\" must end in ", Writer::vtk_extension,
                   " for the coarsest block, or in ", Writer::vtu_extension, " for all blocks");
    detail::check_array_label(label);
    Writer::vtk(path, solution, label);
  });
}

}  // namespace calor
