#pragma once

#include <calor/io/field_files.hpp>
#include <calor/mpi/filled_block.hpp>
#include <calor/mpi/shared_file.hpp>
#include <calor/mpi/team.hpp>

#include <mpi.h>

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace calor::detail {

template <class Run>
concept SpreadSolution = requires(const Run& run) {
  run.communicator();
  run.block();
  network_on_rank(run);
};

/// Each rank writes its own cells. No file is replaced until all of them have succeeded.
template <SpreadSolution Run>
struct FieldWriter<Run> {
  static constexpr const char* vtk_extension = ".pvtr";
  static constexpr const char* vtu_extension = ".pvtu";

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
    const Team team{run.communicator()};
    std::optional<SafeFile> whole;
    once(run, [&] { whole.emplace(path).close(); });
    const std::string draft = shared(run, whole ? whole->draft().string() : "");
    team.together([&] {
      SharedFile file{draft, path.string(), team.rank() + 1 == team.size()};
      const auto shape = run.model().grid().shape();
      file.add_text(numpy_header<Real>(shape));
      file.add_array(shape, run.block(), cells_of(run));
      file.add_text(numpy_time(run.time()) + numpy_edges(run.model()));
      const Network& network = network_on_rank(run);
      for (std::size_t number = 0; network.block_share && number < network.body_blocks().size();
           ++number) {
        file.add_text(numpy_block_opening<Real>(network, number));
        if (number == 0) continue;
        const Block& block = network.body_blocks()[number];
        auto cells = row_major_cells(run.field().data() + block.first, block.window.shape);
        cells.first += flat_index(block.window.shape, block.window.own.first);
        cells.shape = block.window.own.shape;
        file.add_array(block.window.whole, block.window.block(), cells);
      }
      file.flush();
    });
    once(run, [&] { whole->commit(); });
  }

  static void vtk(const std::filesystem::path& path, const Run& run, const std::string& label) {
    const bool has_all_blocks = path.extension() == vtu_extension;
    const Team team{run.communicator()};
    const std::string folder = path.stem().string() + "_pieces";
    const auto piece_name = [&](std::size_t rank) {
      return folder + "/" + std::to_string(rank) + (has_all_blocks ? ".vtu" : ".vtr");
    };
    const auto blocks = team.gather(run.block());
    std::optional<SafeFile> index;
    once(run, [&] {
      std::string text =
          has_all_blocks ? unstructured_opening(run, label) : index_opening(run, label);
      for (std::size_t rank = 0; rank < blocks.size(); ++rank)
        append(text, "<Piece", has_all_blocks ? "" : " Extent=" + vtk_extent(blocks[rank]),
               " Source=", xml_attribute(piece_name(rank)), "/>\n");
      append(text, has_all_blocks ? "</PUnstructuredGrid>" : "</PRectilinearGrid>",
             "\n</VTKFile>\n");
      index.emplace(path).write(text);
      index->close();
      make_folder(path.parent_path() / folder);
    });
    std::optional<SafeFile> piece;
    team.together([&] {
      piece.emplace(path.parent_path() / piece_name(team.rank()));
      if (has_all_blocks) {
        write_vtu(*piece, network_on_rank(run), run.field().data(), run.time(), label,
                  solids_of(run.model()));
      } else {
        write_block(*piece, run, label);
      }
      piece->close();
    });
    team.together([&] { piece->commit(); });
    once(run, [&] { index->commit(); });
  }

 private:
  using Real = typename decltype(std::declval<const Run&>().field())::value_type;

  static void write_block(SafeFile& file, const Run& run, const std::string& label) {
    auto cells = cells_of(run);
    std::vector<Real> filled;
    if constexpr (MadeOfParts<std::remove_cvref_t<decltype(run.model())>>) {
      filled = filled_block(Team{run.communicator()}, run.model().grid(), run.block(), cells);
      cells = row_major_cells(filled.data(), cells.shape);
    }
    write_vtk(file, run.model(), run.block(), run.time(), cells, label);
  }

  static std::string unstructured_opening(const Run& run, const std::string& label) {
    const auto [part_type, part_label] = vtk_part_arrays[0];
    std::string text = vtk_opening("PUnstructuredGrid");
    append(text, "<PUnstructuredGrid GhostLevel=\"0\">\n",
           vtk_time(run.time(), solids_of(run.model())),
           "<PCellData Scalars=", xml_attribute(label), "><PDataArray type=", vtk_type<Real>,
           " Name=", xml_attribute(label), "/><PDataArray type=", part_type, " Name=\"", part_label,
           "\"/></PCellData>\n<PPoints><PDataArray type=", vtk_type<double>,
           " Name=\"points\" NumberOfComponents=\"3\"/></PPoints>\n");
    return text;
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
