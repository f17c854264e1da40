#pragma once

#include <calor/io/formats/cell_bytes.hpp>
#include <calor/io/text.hpp>
#include <calor/model/thermal_model.hpp>
#include <calor/network/block_fields.hpp>
#include <calor/network/network.hpp>

#include <algorithm>
#include <array>
#include <charconv>
#include <cstddef>
#include <istream>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

// A saved field is arrays in NumPy's .npy format, one after the other: the cells, the time as a
// float64 with no axes, and then the blocks with their edges. xtensor's own writer is not used,
// since it prints a shape in the global locale, as "(1.000,)", and its reader does not notice a
// file that is cut short.
namespace calor::detail {

inline constexpr std::string_view numpy_magic = "\x93NUMPY";

template <class Real>
std::string numpy_header(std::span<const std::size_t> shape) {
  std::string text;
  append(text, "{'descr': '", is_little_endian ? "<f" : ">f", sizeof(Real),
         "', 'fortran_order': False, 'shape': (");
  for (std::size_t axis = 0; axis < shape.size(); ++axis)
    append(text, axis == 0 ? "" : ", ", shape[axis]);
  append(text, shape.size() == 1 ? "," : "", "), }");
  const std::size_t before = numpy_magic.size() + 4;
  text.append(63 - (before + text.size()) % 64, ' ');  // so that the cells are aligned
  text += '\n';
  const std::array<char, 4> version_and_length{1, 0, static_cast<char>(text.size()), 0};
  return std::string{numpy_magic}.append(version_and_length.data(), 4) + text;
}

inline std::string numpy_time(double time) {
  return numpy_header<double>({}).append(bytes_of(&time, 1));
}

inline std::string numpy_list(const std::vector<double>& values) {
  return numpy_header<double>(std::array{values.size()})
      .append(bytes_of(values.data(), values.size()));
}

/// Both have one layout. A restart ignores the edges of the first, and checks only the shape.
inline constexpr double edges_version = 1;
inline constexpr double blocks_version = 2;

/// What follows the time, unless `write_numpy_blocks` writes that. The first axis of a plant counts
/// its streams.
template <ThermalModel Model>
std::string numpy_edges(const Model& model) {
  if constexpr (MadeOfParts<Model>) {
    if (needs_its_blocks(*network_of(model.grid()))) return {};
  }
  std::string bytes = numpy_list({edges_version, 1, 0});
  const auto add = [&](const auto& axis) {
    std::vector<double> edges(axis.cells() + 1);
    for (std::size_t i = 0; i < edges.size(); ++i) edges[i] = axis.edge(i);
    bytes += numpy_list(edges);
  };
  if constexpr (StreamModel<Model>) {
    add(Axis{static_cast<double>(Model::stream_count), Model::stream_count});
    add(model.axis());
  } else {
    for (std::size_t axis = 0; axis < Model::dimension; ++axis) add(model.grid().axis(axis));
  }
  return bytes;
}

/// What comes before the cells of a block, in a file with that version. Those of the coarsest have
/// come first, so it has only its edges, and before them the version and the counts.
template <class Real>
std::string numpy_block_opening(const Network& network, std::size_t number) {
  const Mesh& mesh = network.body_blocks()[number].mesh;
  std::string bytes;
  if (number == 0)
    bytes = numpy_list({blocks_version, static_cast<double>(network.body_blocks().size()),
                        network.nodes ? static_cast<double>(network.nodes->groups.size()) : 0});
  for (std::size_t axis = 0; axis < mesh.dimension; ++axis)
    bytes += numpy_list(mesh.axis(axis).edges());
  const CellIndex<3> shape = mesh.shape();
  return number == 0 ? bytes : bytes + numpy_header<Real>(std::span{shape}.first(mesh.dimension));
}

/// Calls `write(bytes)` with what follows the time for a body that `needs_its_blocks`: that
/// version, the number of blocks and that of nodes and channels; for each block its edges along
/// each axis and, but for the coarsest, its cells; and the temperatures of each node and channel.
template <class Real, class Write>
void write_numpy_blocks(const Network& network, const Real* cells, const Write& write) {
  for (std::size_t number = 0; number < network.cell_blocks().size(); ++number) {
    const Block& block = network.blocks[number];
    write(numpy_block_opening<Real>(network, number));
    if (number > 0) write(bytes_of(cells + block.first, block.window.cells()));
  }
  if (!network.nodes) return;
  for (const NodeGroup& group : network.nodes->groups) {
    const std::size_t count = group.nodes.end - group.nodes.begin;
    write(numpy_header<Real>(std::array{count}));
    write(bytes_of(cells + group.nodes.begin, count));
  }
}

struct NumpyHeader {
  std::string type;  // as "<f8"
  bool is_column_major = false;
  std::vector<std::size_t> shape = {};
};

/// What follows `'key':` in a header's dictionary, without the blanks before it.
inline std::string_view numpy_entry(std::string_view dictionary, std::string_view key) {
  const std::size_t colon = dictionary.find(':', dictionary.find(key));
  if (colon == std::string_view::npos) return {};
  return dictionary.substr(
      std::min(dictionary.find_first_not_of(' ', colon + 1), dictionary.size()));
}

/// Python 2 wrote its long integers as in "(2L, 3L)".
inline std::optional<std::vector<std::size_t>> numpy_shape(std::string_view text) {
  if (!text.starts_with('(')) return {};
  std::vector<std::size_t> shape;
  const auto after_gap = [&](std::size_t from) { return text.find_first_not_of(", L", from); };
  for (std::size_t next = after_gap(1); next < text.size();) {
    if (text[next] == ')') return shape;
    const auto [end, error] =
        std::from_chars(&text[next], text.data() + text.size(), shape.emplace_back());
    if (error != std::errc{}) break;
    next = after_gap(static_cast<std::size_t>(end - text.data()));
  }
  return {};
}

/// Leaves `file` at the array's first value. It is empty if no header of version 1 to 3 is there.
inline std::optional<NumpyHeader> read_numpy_header(std::istream& file) {
  const auto take = [&](std::size_t count) {
    std::string bytes(count, '\0');
    file.read(bytes.data(), static_cast<std::streamsize>(count));
    return bytes;
  };
  if (take(numpy_magic.size()) != numpy_magic) return {};
  const char version = take(2)[0];
  const std::string digits = take(version == 1 ? 2 : 4);
  std::size_t length = 0;
  for (std::size_t i = digits.size(); i-- > 0;)
    length = length << 8U | static_cast<unsigned char>(digits[i]);
  if (version < 1 || version > 3 || length > 1U << 20U) return {};
  const std::string dictionary = take(length);
  const std::string_view type = numpy_entry(dictionary, "descr");
  const std::string_view order = numpy_entry(dictionary, "fortran_order");
  const auto shape = numpy_shape(numpy_entry(dictionary, "shape"));
  if (!file || type.empty() || !shape || !(order.starts_with("True") || order.starts_with("False")))
    return {};
  const std::string_view name =
      type[0] == '[' ? "a record" : type.substr(1, type.find(type[0], 1) - 1);
  return NumpyHeader{std::string{name.substr(0, 16)}, order.starts_with("True"), *shape};
}

}  // namespace calor::detail
