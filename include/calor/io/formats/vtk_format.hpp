#pragma once

#include <calor/io/formats/cell_bytes.hpp>
#include <calor/io/formats/filled_voids.hpp>
#include <calor/io/safe_file.hpp>
#include <calor/io/text.hpp>
#include <calor/model/thermal_model.hpp>
#include <calor/network/read_field.hpp>

#include <array>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

// VTK's XML format for rectilinear grids, with the numbers appended in binary.
namespace calor::detail {

inline std::string xml_attribute(std::string_view label) { return xml_quoted(label, "\"&'<>"); }

inline void check_array_label(std::string_view label) {
  check_label(label);
  if (label.empty()) fail("the label of a VTK field must not be empty");
}

inline void require_extension(const std::filesystem::path& path, const char* extension) {
  if (path.extension() == extension) return;
  fail("the name \"", path.string().c_str(), "\" must end in ", extension,
       ", by which ParaView knows this kind of file");
}

inline std::string vtk_opening(const char* type) {
  std::string text;
  append(text, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<VTKFile type=\"", type,
         R"(" version="1.0" header_type="UInt64" byte_order=")",
         is_little_endian ? "LittleEndian" : "BigEndian", "\">\n");
  return text;
}

template <class Real>
inline constexpr const char* vtk_type = sizeof(Real) == 4 ? "\"Float32\"" : "\"Float64\"";

/// The first and last edge along each of three axes.
template <std::size_t Dim>
std::string vtk_extent(const CellBlock<Dim>& block) {
  std::string text;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const std::size_t first = axis < Dim ? block.first[axis] : 0;
    append(text, axis == 0 ? "\"" : " ", first, " ", axis < Dim ? first + block.shape[axis] : 0);
  }
  return text + '"';
}

/// `solids` are the names that an assembly's `part` numbers.
inline std::string vtk_time(double time, const std::vector<std::string>& solids = {}) {
  std::string text;
  append(text, R"(<FieldData><DataArray type="Float64" Name="TimeValue" NumberOfTuples="1" )",
         R"(format="ascii">)", time, "</DataArray>");
  if (!solids.empty())
    append(text, R"(<Array type="String" Name="part names" NumberOfTuples=")", solids.size(),
           R"(" format="ascii">)");
  for (const std::string& name : solids) {
    for (const char letter : name) append(text, int{static_cast<signed char>(letter)}, " ");
    text += "0 ";
  }
  return text + (solids.empty() ? "" : "</Array>") + "</FieldData>\n";
}

template <class Real, std::size_t Dim>
struct VtkArray {
  std::string label;
  StridedCells<Real, Dim> cells;
};

/// VTK's mark on a cell that is not drawn.
inline constexpr std::uint8_t vtk_hidden_cell = 32;

/// The arrays that an assembly adds to each cell: their types and their names.
inline constexpr std::array<std::array<const char*, 2>, 2> vtk_part_arrays{
    {{"\"Int32\"", "part"}, {"\"UInt8\"", "vtkGhostType"}}};

inline void require_free_label(const std::string& label, const char* taken) {
  if (label == taken)
    fail("the VTK file of an assembly has an array \"", taken,
         "\" of its own; choose another label");
}

/// Each cell's solid, or -1 in a void, and whether it is hidden.
template <GridOfParts GridType, std::size_t Dim>
std::array<std::string, 2> vtk_part_bytes(const GridType& grid, CellBlock<Dim> block) {
  std::array<std::string, 2> bytes;
  std::ranges::reverse(block.first);
  std::ranges::reverse(block.shape);
  for_each_in_block(block, [&](CellIndex<Dim> cell) {
    std::ranges::reverse(cell);
    const auto solid = grid.solid_in(cell);
    const std::int32_t number = solid ? static_cast<std::int32_t>(*solid) : -1;
    bytes[0] += bytes_of(&number, 1);
    bytes[1] += static_cast<char>(solid ? 0 : vtk_hidden_cell);
  });
  return bytes;
}

/// Writes one block of a grid. An axis that the grid lacks is a single plane at 0.
template <class GridType, class Real, std::size_t Dim>
void write_vtk_piece(SafeFile& file, const GridType& grid, const CellBlock<Dim>& block, double time,
                     const std::vector<VtkArray<Real, Dim>>& arrays,
                     const std::vector<std::string>& solids = {}) {
  std::array<std::vector<double>, 3> edges{{{0.0}, {0.0}, {0.0}}};
  for (std::size_t axis = 0; axis < Dim; ++axis) {
    edges[axis].resize(block.shape[axis] + 1);
    for (std::size_t i = 0; i < edges[axis].size(); ++i)
      edges[axis][i] = grid.axis(axis).edge(block.first[axis] + i);
  }
  std::string text = vtk_opening("RectilinearGrid");
  std::uint64_t offset = 0;
  const auto declare = [&](const char* type, std::string_view label, std::uint64_t bytes) {
    append(text, "<DataArray type=", type, " Name=", xml_attribute(label),
           R"( format="appended" offset=")", offset, "\"/>\n");
    offset += sizeof bytes + bytes;
  };
  const std::uint64_t cell_bytes = count_of(block.shape) * sizeof(Real);
  append(text, "<RectilinearGrid WholeExtent=", vtk_extent(block), ">\n", vtk_time(time, solids),
         "<Piece Extent=", vtk_extent(block),
         ">\n<CellData Scalars=", xml_attribute(arrays[0].label), ">\n");
  for (const auto& array : arrays) declare(vtk_type<Real>, array.label, cell_bytes);
  std::array<std::string, 2> part_bytes;
  if constexpr (GridOfParts<GridType>) part_bytes = vtk_part_bytes(grid, block);
  for (std::size_t i = 0; i < part_bytes.size() && !solids.empty(); ++i) {
    require_free_label(arrays[0].label, vtk_part_arrays[i][1]);
    declare(vtk_part_arrays[i][0], vtk_part_arrays[i][1], part_bytes[i].size());
  }
  text += "</CellData>\n<Coordinates>\n";
  for (std::size_t axis = 0; axis < 3; ++axis)
    declare(vtk_type<double>, axis_name(axis), edges[axis].size() * sizeof(double));
  file.write(text +
             "</Coordinates>\n</Piece>\n</RectilinearGrid>\n<AppendedData encoding=\"raw\">\n_");
  for (const auto& array : arrays) {
    file.write(bytes_of(&cell_bytes, 1));
    array.cells.transposed().write_to([&](std::string_view bytes) { file.write(bytes); });
  }
  for (std::size_t i = 0; i < part_bytes.size() && !solids.empty(); ++i) {
    const std::uint64_t bytes = part_bytes[i].size();
    file.write(bytes_of(&bytes, 1));
    file.write(part_bytes[i]);
  }
  for (const std::vector<double>& axis : edges) {
    const std::uint64_t bytes = axis.size() * sizeof(double);
    file.write(bytes_of(&bytes, 1));
    file.write(bytes_of(axis.data(), axis.size()));
  }
  file.write("\n</AppendedData>\n</VTKFile>\n");
}

template <class Model>
std::vector<std::string> solids_of([[maybe_unused]] const Model& model) {
  if constexpr (MadeOfParts<Model>) {
    return model.solids();
  } else {
    return {};
  }
}

/// A body is one array. A plant is a line with an array for each stream, numbered after the label.
template <class Model, class Real, std::size_t Dim>
void write_vtk(SafeFile& file, const Model& model, const CellBlock<Dim>& block, double time,
               const StridedCells<Real, Dim>& cells, const std::string& label) {
  if constexpr (StreamModel<Model>) {
    std::vector<VtkArray<Real, 1>> arrays;
    arrays.reserve(cells.shape[0]);
    for (std::size_t stream = 0; stream < cells.shape[0]; ++stream) {
      arrays.push_back({label + " " + std::to_string(stream),
                        {cells.first + stream * cells.strides[0], {cells.shape[1]}, {1}}});
    }
    write_vtk_piece(file, Grid{model.axis()}, CellBlock<1>{{}, {cells.shape[1]}}, time, arrays);
  } else if constexpr (MadeOfParts<Model>) {
    std::vector<Real> filled = cells.copied();
    fill_voids(filled, cells.shape);
    const VtkArray<Real, Dim> array{label, row_major_cells(filled.data(), cells.shape)};
    write_vtk_piece(file, model.grid(), block, time, std::vector{array}, model.solids());
  } else {
    write_vtk_piece(file, model.grid(), block, time,
                    std::vector{VtkArray<Real, Dim>{label, cells}});
  }
}

}  // namespace calor::detail
