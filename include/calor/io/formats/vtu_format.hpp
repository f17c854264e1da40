#pragma once

#include <calor/io/formats/vtk_format.hpp>

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

// VTK's XML format for unstructured grids, which holds the solid cells of all of a body's blocks.
namespace calor::detail {

template <class Real>
struct UnstructuredCells {
  std::vector<double> points;  // three numbers each
  std::vector<std::int64_t> corners;
  std::vector<std::int64_t> ends;  // by cell, among the corners
  std::vector<Real> values;
  std::vector<std::int32_t> solids;

  /// Its cells share their corners. A rank adds only its own.
  void add(const Network& network, const Block& block, const Real* field) {
    const std::size_t dimension = network.dimension();
    CellIndex<3> nodes = block.window.shape;
    for (std::size_t axis = 0; axis < dimension; ++axis) ++nodes[axis];
    std::vector<std::int64_t> numbers(count_of(nodes), -1);
    for_each_index(block.window.shape, [&](const CellIndex<3>& cell, std::size_t in_block) {
      const std::size_t flat = block.first + in_block;
      if (network.is_void(flat) || !network.share.owns(flat)) return;
      for (std::size_t corner = 0; corner < std::size_t{1} << dimension; ++corner) {
        const CellIndex<3> node{cell[0] + corner % 2, cell[1] + corner / 2 % 2,
                                cell[2] + corner / 4};
        std::int64_t& number = numbers[flat_index(nodes, node)];
        if (number < 0) {
          number = std::ssize(points) / 3;
          for (std::size_t axis = 0; axis < 3; ++axis)
            points.push_back(block.mesh.axis(axis).edge(block.window.first[axis] + node[axis]));
        }
        corners.push_back(number);
      }
      ends.push_back(std::ssize(corners));
      values.push_back(field[flat]);
      solids.push_back(static_cast<std::int32_t>(network.solid_number(flat)));
    });
  }
};

template <class Real>
void write_vtu(SafeFile& file, const Network& network, const Real* field, double time,
               const std::string& label, const std::vector<std::string>& solids) {
  constexpr char vtk_pixel = 8;
  constexpr char vtk_voxel = 11;
  const auto [part_type, part_label] = vtk_part_arrays[0];
  require_free_label(label, part_label);
  UnstructuredCells<Real> cells;
  for (const Block& block : network.cell_blocks()) cells.add(network, block, field);
  const std::string types(cells.values.size(), network.dimension() == 2 ? vtk_pixel : vtk_voxel);

  std::string text = vtk_opening("UnstructuredGrid");
  std::vector<std::string_view> arrays;
  std::uint64_t offset = 0;
  const auto declare = [&](const char* type, std::string_view name, const auto& values,
                           int components = 1) {
    append(text, "<DataArray type=", type, " Name=", xml_attribute(name),
           R"( NumberOfComponents=")", components, R"(" format="appended" offset=")", offset,
           "\"/>\n");
    offset += sizeof offset + arrays.emplace_back(bytes_of(values.data(), values.size())).size();
  };
  append(text, "<UnstructuredGrid>\n", vtk_time(time, solids), "<Piece NumberOfPoints=\"",
         cells.points.size() / 3, "\" NumberOfCells=\"", types.size(),
         "\">\n<CellData Scalars=", xml_attribute(label), ">\n");
  declare(vtk_type<Real>, label, cells.values);
  declare(part_type, part_label, cells.solids);
  text += "</CellData>\n<Points>\n";
  declare(vtk_type<double>, "points", cells.points, 3);
  text += "</Points>\n<Cells>\n";
  declare("\"Int64\"", "connectivity", cells.corners);
  declare("\"Int64\"", "offsets", cells.ends);
  declare("\"UInt8\"", "types", types);
  file.write(text + "</Cells>\n</Piece>\n</UnstructuredGrid>\n<AppendedData encoding=\"raw\">\n_");
  for (const std::string_view bytes : arrays) {
    const std::uint64_t count = bytes.size();
    file.write(bytes_of(&count, 1));
    file.write(bytes);
  }
  file.write("\n</AppendedData>\n</VTKFile>\n");
}

}  // namespace calor::detail
