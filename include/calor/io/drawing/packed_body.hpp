#pragma once

#include <calor/io/drawing/planes.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <vector>

// A body as the report's script reads it: whole numbers, each in as few bytes of seven bits as it
// needs (LEB128), and mostly as the difference from the one before.
//
//   blocks    their count; for each, along each axis its count of cells and its edges
//   cells     of all blocks, in runs: the length, the row plus 1 or 0 in a void, and the levels
//   sections  their count; for each its strips: the top, and the stretches' ends and rows plus 1
//   planes    for each axis their count; for each its place and the number of its section
namespace calor::detail {
namespace drawing {

class PackedBody {
 public:
  static constexpr double places = 1 << 28;  // along each axis of the view
  static constexpr double levels = 65535;    // from the lowest to the highest temperature

  /// The reader starts at `first`.
  PackedBody(const Inventory& found, const Plane& first)
      : found_{found}, view_{view_of_all(found.mesh())} {
    // Base64 makes 4.6 MB of these. Larger bodies still get some room for their sections.
    constexpr std::size_t most_bytes = 3450000;
    constexpr std::size_t least_room = 400000;
    put_blocks();
    put_cells();
    const std::size_t start = bytes.size();
    const std::size_t end = std::max(most_bytes, start + least_room);
    for (std::size_t most_planes = 256; !put_sections(first, most_planes, end); most_planes /= 2)
      bytes.resize(start);
  }

  [[nodiscard]] std::size_t place_of(std::size_t axis, double place) const {
    return static_cast<std::size_t>(
        std::llround(places * (place - view_[axis].low) / view_[axis].width()));
  }

  std::string bytes;

 private:
  static void put(std::string& to, std::size_t number) {
    for (; number >= 128; number /= 128) to += static_cast<char>(128 + number % 128);
    to += static_cast<char>(number);
  }

  static std::size_t code_of(std::uint32_t row) { return row == no_part ? 0 : row + 1; }

  void put_blocks() {
    put(bytes, found_.network.cell_blocks().size());
    for (const Block& block : found_.network.cell_blocks()) {
      for (std::size_t axis = 0; axis < 3; ++axis) {
        put(bytes, block.mesh.axis(axis).cells());
        std::size_t before = 0;
        for (const double edge : block.mesh.axis(axis).edges()) {
          put(bytes, place_of(axis, edge) - before);
          before = place_of(axis, edge);
        }
      }
    }
  }

  /// A level is foretold by a straight line through the two before. The miss is doubled, and is odd
  /// if it is negative.
  void put_cells() {
    const Network& network = found_.network;
    const auto row_at = [&](std::size_t flat) {
      return network.is_void(flat) ? no_part : found_.row_of(flat);
    };
    const double per_kelvin = is_level(found_.range) ? 0 : levels / found_.range.width();
    long level = 0;
    for (std::size_t first = 0, end = 1; first < network.first_node(); first = end++) {
      const std::uint32_t row = row_at(first);
      while (end < network.first_node() && row_at(end) == row) ++end;
      put(bytes, end - first);
      put(bytes, code_of(row));
      long rise = 0;
      for (std::size_t flat = first; flat < end && row != no_part && found_.look.has_field();
           ++flat) {
        const long next =
            std::lround((found_.look.state.cells[flat] - found_.range.low) * per_kelvin);
        const long miss = next - level - rise;
        put(bytes, static_cast<std::size_t>(miss < 0 ? -2 * miss - 1 : 2 * miss));
        rise = flat > first ? next - level : 0;
        level = next;
      }
    }
  }

  /// Between the cell edges of all blocks, so they crowd where the cells are fine; and through the
  /// solids' hottest cells.
  [[nodiscard]] std::set<double> planes_along(std::size_t axis, std::size_t most) const {
    std::vector<double> edges;
    for (const Block& block : found_.network.cell_blocks()) {
      const std::vector<double> own = block.mesh.axis(axis).edges();
      edges.insert(edges.end(), own.begin(), own.end());
    }
    std::ranges::sort(edges);
    const auto is_same = [&](double low, double high) {
      return high - low < 8 * view_[axis].width() / places;
    };
    edges.erase(std::unique(edges.begin(), edges.end(), is_same), edges.end());
    const std::size_t gaps = edges.size() - 1;
    const std::size_t count = std::min(gaps, most);
    std::set<double> planes;
    for (std::size_t i = 0; i < count; ++i) {
      const std::size_t gap = count > 1 ? i * (gaps - 1) / (count - 1) : gaps / 2;
      planes.insert((edges[gap] + edges[gap + 1]) / 2);
    }
    for (std::size_t row = 0;
         count < gaps && found_.look.has_field() && row < std::min(found_.rows().size(), most);
         ++row) {
      if (found_.is_solid(row))
        planes.insert(found_.network.source_point(found_.peaks[row].flat)[axis]);
    }
    return planes;
  }

  [[nodiscard]] std::string packed(const Plane& plane, double steps) const {
    const Section section{found_, plane, view_, steps};
    std::string own;
    put(own, section.strips.size());
    std::size_t bottom = 0;
    for (const auto& [top, stretches] : section.strips) {
      put(own, place_of(plane.up(), top) - bottom);
      bottom = place_of(plane.up(), top);
      put(own, stretches.size());
      std::size_t start = 0;
      for (const auto& [end, row] : stretches) {
        put(own, place_of(plane.across(), end) - start);
        start = place_of(plane.across(), end);
        put(own, code_of(row));
      }
    }
    return own;
  }

  /// Returns false if they would go beyond `end`. With fewer planes, curves get fewer steps too.
  bool put_sections(const Plane& first, std::size_t most_planes, std::size_t end) {
    const bool is_solid_body = found_.network.dimension() == 3;
    const double steps =
        (is_solid_body ? 2 : 8) * static_cast<double>(std::max<std::size_t>(most_planes, 64));
    std::map<std::string, std::size_t> numbers;
    std::string sections;
    std::string planes;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      std::set<double> chosen =
          is_solid_body ? planes_along(axis, most_planes) : std::set<double>{};
      if (axis == first.normal) {
        std::erase_if(chosen, [&](double place) {
          return place_of(axis, place) == place_of(axis, first.place);
        });
        chosen.insert(first.place);
      }
      put(planes, chosen.size());
      for (const double place : chosen) {
        const auto [known, is_new] =
            numbers.try_emplace(packed({axis, place}, steps), numbers.size());
        if (is_new) sections += known->first;
        put(planes, place_of(axis, place));
        put(planes, known->second);
        if (most_planes > 1 && bytes.size() + sections.size() > end) return false;
      }
    }
    put(bytes, numbers.size());
    append(bytes, sections, planes);
    return true;
  }

  const Inventory& found_;
  Region view_;
};

}  // namespace drawing
}  // namespace calor::detail
