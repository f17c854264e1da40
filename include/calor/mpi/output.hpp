#pragma once

#include <calor/io/field_files.hpp>
#include <calor/mpi/filled_block.hpp>
#include <calor/mpi/handles.hpp>
#include <calor/mpi/team.hpp>

#include <mpi.h>

#include <array>
#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

namespace calor::detail {

/// One rank's way into a file that all write to. It is opened and written by that rank alone, so a
/// rank that fails leaves none waiting.
class SharedFile {
 public:
  /// An error calls the file `name`.
  SharedFile(const std::string& draft, std::string name) : name_{std::move(name)} {
    MPI_File file = MPI_FILE_NULL;
    const auto open = [&](const std::string& path) {
      return MPI_File_open(MPI_COMM_SELF, path.c_str(), MPI_MODE_RDWR, MPI_INFO_NULL, &file);
    };
    // ROMIO reads what precedes the first colon as the kind of file system. A draft's own name has
    // none, but its folder may. Then "./" makes sure that it names no kind, and "ufs:" names one.
    const std::string path = (std::filesystem::path{"."} / draft).string();
    int status = open(path);
    if (status != MPI_SUCCESS && path.find(':') != std::string::npos &&
        open("ufs:" + path) == MPI_SUCCESS)
      status = MPI_SUCCESS;
    check(status);
    file_ = {file, [](MPI_File& owned) { MPI_File_close(&owned); }};
  }

  /// Later bytes go to the places of `layout`, counted from byte `start`.
  void aim(std::size_t start, MPI_Datatype unit, MPI_Datatype layout) {
    check(MPI_File_set_view(file_.get(), static_cast<MPI_Offset>(start), unit, layout, "native",
                            MPI_INFO_NULL));
    unit_ = unit;
  }

  void write(std::string_view bytes) {
    int width = 0;
    MPI_Type_size(unit_, &width);
    const int count = static_cast<int>(bytes.size()) / width;
    MPI_Status status{};
    check(MPI_File_write(file_.get(), bytes.data(), count, unit_, &status));
    int written = 0;
    MPI_Get_count(&status, unit_, &written);
    if (written != count) report("the disk took only a part of it");
  }

  void flush() { check(MPI_File_sync(file_.get())); }

 private:
  [[noreturn]] void report(const char* reason) const {
    fail("cannot write \"", name_.c_str(), "\": ", reason);
  }

  void check(int status) const {
    if (status == MPI_SUCCESS) return;
    std::array<char, MPI_MAX_ERROR_STRING> reason{};
    int length = 0;
    MPI_Error_string(status, reason.data(), &length);
    report(reason.data());
  }

  std::string name_;
  Handle<MPI_File> file_;
  MPI_Datatype unit_{};
};

template <class Run>
concept SpreadSolution = requires(const Run& run) {
  run.communicator();
  run.block();
};

/// Each rank writes its own cells. No file is replaced until all of them have succeeded.
template <SpreadSolution Run>
struct FieldWriter<Run> {
  static constexpr const char* vtk_extension = ".pvtr";

  template <class Action>
  static void everywhere(const Run& run, const Action& action) {
    Team{run.communicator()}.together(action);
  }

  template <class Action>
  static void once(const Run& run, const Action& action) {
    const Team team{run.communicator()};
    team.check();
    team.together([&] {
      if (team.rank() == 0) action();
    });
  }

  static std::string shared(const Run& run, std::string text) {
    return Team{run.communicator()}.from_first_rank(std::move(text));
  }

  /// The same file as from one process, so any number of ranks can read it.
  static void numpy(const std::filesystem::path& path, const Run& run) {
    if (holds_all(run)) {
      return write_whole(path, run, [&](SafeFile& file, const Real* cells) {
        write_numpy(file, row_major_cells(cells, run.model().grid().shape()), run.time(),
                    parts_of(run));
        file.write(numpy_edges(run.model()));
      });
    }
    const Team team{run.communicator()};
    const auto shape = run.model().grid().shape();
    const std::string header = numpy_header<Real>(shape);
    std::optional<SafeFile> whole;
    once(run, [&] {
      whole.emplace(path).write(header);
      whole->close();
    });
    const std::string draft = shared(run, whole ? whole->draft().string() : "");
    team.together([&] {
      SharedFile file{draft, path.string()};
      const auto layout = subarray<Real>(shape, run.block());
      file.aim(header.size(), sizeof(Real) == sizeof(float) ? MPI_FLOAT : MPI_DOUBLE, layout.get());
      cells_of(run).write_to([&](std::string_view bytes) { file.write(bytes); });
      if (team.rank() + 1 == team.size()) {
        file.aim(header.size() + count_of(shape) * sizeof(Real), MPI_BYTE, MPI_BYTE);
        file.write(numpy_time(run.time()) + numpy_edges(run.model()));
      }
      file.flush();
    });
    once(run, [&] { whole->commit(); });
  }

  static void vtk(const std::filesystem::path& path, const Run& run, const std::string& label) {
    if (path.extension() == ".vtu") {
      if (!holds_all(run)) require_extension(path, vtk_extension);
      return write_whole(path, run, [&](SafeFile& file, const Real* cells) {
        write_vtu(file, *parts_of(run), cells, run.time(), label, solids_of(run.model()));
      });
    }
    const Team team{run.communicator()};
    const std::string folder = path.stem().string() + "_pieces";
    const auto piece_name = [&](std::size_t rank) {
      return folder + "/" + std::to_string(rank) + ".vtr";
    };
    const auto blocks = team.gather(run.block());
    std::optional<SafeFile> index;
    once(run, [&] {
      std::string text = index_opening(run, label);
      for (std::size_t rank = 0; rank < blocks.size(); ++rank)
        append(text, "<Piece Extent=", vtk_extent(blocks[rank]),
               " Source=", xml_attribute(piece_name(rank)), "/>\n");
      index.emplace(path).write(text + "</PRectilinearGrid>\n</VTKFile>\n");
      index->close();
      make_folder(path.parent_path() / folder);
    });
    std::optional<SafeFile> piece;
    team.together([&] {
      auto cells = cells_of(run);
      std::vector<Real> filled;
      if constexpr (MadeOfParts<std::remove_cvref_t<decltype(run.model())>>) {
        filled = filled_block(team, run.model().grid(), run.block(), cells);
        cells = row_major_cells(filled.data(), cells.shape);
      }
      write_vtk(piece.emplace(path.parent_path() / piece_name(team.rank())), run.model(),
                run.block(), run.time(), cells, label);
      piece->close();
    });
    team.together([&] { piece->commit(); });
    once(run, [&] { index->commit(); });
  }

 private:
  using Real = typename decltype(std::declval<const Run&>().field())::value_type;

  static bool holds_all(const Run& run) {
    return parts_of(run) != nullptr && needs_its_blocks(*parts_of(run));
  }

  /// By one rank, where each holds all the cells.
  template <class Write>
  static void write_whole(const std::filesystem::path& path, const Run& run, const Write& write) {
    once(run, [&] {
      SafeFile file{path};
      write(file, run.field().data());
      file.commit();
    });
  }

  static std::string index_opening(const Run& run, const std::string& label) {
    std::string text = vtk_opening("PRectilinearGrid");
    append(text, "<PRectilinearGrid GhostLevel=\"0\" WholeExtent=",
           vtk_extent(decltype(run.block()){{}, run.model().grid().shape()}), ">\n",
           vtk_time(run.time(), solids_of(run.model())),
           "<PCellData Scalars=", xml_attribute(label), "><PDataArray type=", vtk_type<Real>,
           " Name=", xml_attribute(label), "/>");
    for (const auto& [type, name] : vtk_part_arrays) {
      if (!solids_of(run.model()).empty())
        append(text, "<PDataArray type=", type, " Name=\"", name, "\"/>");
    }
    text += "</PCellData>\n<PCoordinates>\n";
    for (std::size_t axis = 0; axis < 3; ++axis)
      append(text, "<PDataArray type=", vtk_type<double>, " Name=\"", axis_name(axis), "\"/>\n");
    return text + "</PCoordinates>\n";
  }
};

}  // namespace calor::detail
