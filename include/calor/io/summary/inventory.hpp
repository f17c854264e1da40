#pragma once

#include <calor/assembly/part_list.hpp>
#include <calor/io/summary/contents.hpp>
#include <calor/io/summary/look.hpp>
#include <calor/io/summary/words.hpp>
#include <calor/network/pairs.hpp>

#include <array>
#include <cstddef>
#include <cstdint>
#include <set>
#include <string>
#include <vector>

namespace calor::detail {

/// The rows of a summary, and where each lies. An assembly has a row for each part, by its number.
/// Any other body has one for each material, and for each face that is not insulated.
struct Inventory {
  /// A temperature and where it is.
  struct Extreme {
    double value = -unbounded;
    Point<3> point{};
    std::size_t flat = 0;
  };

  explicit Inventory(const Look& given) : look{given}, network{*given.network} {
    network.assembly ? list_parts(*network.assembly) : list_materials();
    const auto is_unnamed = [&](const Source& source) { return !has_part(source); };
    if (std::ranges::any_of(network.sources, is_unnamed)) source_row = add("source", "heater");
    ranges.resize(rows().size());
    peaks.resize(rows().size());
    count_cells();
    name_units();
  }

  [[nodiscard]] const std::vector<PartSummary>& rows() const { return summary.parts; }
  [[nodiscard]] const Mesh& mesh() const { return network.coarsest().mesh; }
  [[nodiscard]] bool is_solid(std::size_t row) const { return rows()[row].kind == "solid"; }

  /// Of a solid cell, a node or a channel's segment.
  [[nodiscard]] std::uint32_t row_of(std::size_t flat) const {
    if (!network.assembly) return has_materials ? network.solid_number(flat) : 0;
    if (flat < network.first_node()) return network.assembly->solids[network.solid_number(flat)];
    for (const NodeGroup& group : network.nodes->groups) {
      if (flat >= group.nodes.begin && flat < group.nodes.end) return group.part;
    }
    return no_part;
  }
  [[nodiscard]] std::uint32_t row_of(const Surface& surface) const {
    return network.assembly ? static_cast<std::uint32_t>(surface.space)
                            : face_rows[number_of(surface.face)];
  }
  [[nodiscard]] std::uint32_t row_of(const Source& source) const {
    return has_part(source) ? static_cast<std::uint32_t>(source.heater) : source_row;
  }

  /// Calls `visit(cell, flat)` for the solid cells of all blocks.
  template <class Visit>
  void for_each_solid_cell(const Visit& visit) const {
    for (const Block& block : network.cell_blocks()) {
      for_each_index(block.window.shape, [&](const CellIndex<3>& cell, std::size_t own) {
        if (!network.is_void(block.first + own)) visit(PlacedCell{&block, cell}, block.first + own);
      });
    }
  }

  /// Calls `visit(pair, axis)` where the cells of two solids touch.
  template <class Visit>
  void for_each_joint(const Visit& visit) const {
    if (network.substance_numbers.empty()) return;
    for_each_pair(network, [&](const CellPair& pair, const LinkName& name) {
      if (network.substance_numbers[pair.flat] == network.substance_numbers[pair.next]) return;
      if (pair.area > 0 && !network.is_void(pair.flat) && !network.is_void(pair.next) &&
          row_of(pair.flat) != row_of(pair.next))
        visit(pair, name.axis);
    });
  }

  /// With its unit, if that is known.
  [[nodiscard]] std::string temperature_text(double value) const {
    const std::string& unit = summary.temperature_unit;
    return joined_text(with_decimals(value, decimals_for(range)), unit.empty() ? "" : " ", unit);
  }

  /// A sentence on the hottest node or channel, if that is hotter than all the solids.
  [[nodiscard]] std::string hotter_than_solids() const {
    std::string text;
    double highest = range.high;
    for (const PartSummary& part : rows()) {
      if ((part.kind != "node" && part.kind != "channel") || !part.highest) continue;
      if (*part.highest <= highest || is_level({range.high, *part.highest})) continue;
      highest = *part.highest;
      text = joined_text("The ", part.kind, " \"", printable(part.name),
                         "\" is hotter than any solid, at ", temperature_text(highest), ".");
    }
    return text;
  }

  /// What to call `range.high`.
  [[nodiscard]] const char* highest_name() const {
    return hotter_than_solids().empty() ? "highest temperature" : "solids' highest temperature";
  }

  const Look& look;
  const Network& network;
  Summary summary;
  bool has_materials = false;  // of a body that is no assembly: each has a row
  std::array<std::uint32_t, 6> face_rows{};
  std::uint32_t source_row = no_part;
  double absolute_zero = -unbounded;  // if it radiates
  // Of a field.
  std::vector<Interval> ranges;    // by row, of its cells' own temperatures
  std::vector<Extreme> peaks;      // by row
  Interval range;                  // of all the solids, with their surfaces
  std::uint32_t hottest = 0;       // a solid's row
  std::set<std::uint32_t> netted;  // rows with boundaries whose heat flows cannot be told apart

 private:
  [[nodiscard]] bool has_part(const Source& source) const {
    return network.assembly && source.heater != no_part;
  }

  std::uint32_t add(const std::string& name, const char* kind) {
    summary.parts.push_back({name, kind});
    return static_cast<std::uint32_t>(rows().size() - 1);
  }

  void list_parts(const PartList& list) {
    for (const Part& part : list.parts) {
      PartSummary& row = summary.parts[add(*part.name, part.noun() + 2)];  // without its article
      if (part.kind == Part::Kind::heater) row.volume = part.size;
      if (part.kind == Part::Kind::space) row.area = part.size;
    }
    absolute_zero = list.absolute_zero;
  }

  /// A material that changes smoothly, or from cell to cell, counts as one.
  void list_materials() {
    constexpr std::size_t most_materials = 64;
    constexpr std::size_t most_changes = 50000;
    std::size_t changes = 0;
    for (std::size_t flat = 1; flat < network.substance_numbers.size(); ++flat)
      changes += network.substance_numbers[flat] != network.substance_numbers[flat - 1] ? 1U : 0U;
    has_materials =
        changes > 0 && changes <= most_changes && network.substances.size() <= most_materials;
    if (!has_materials) add("body", "solid");
    for (std::size_t i = 0; has_materials && i < network.substances.size(); ++i) {
      const Substance& substance = network.substances[i];
      add(joined_text("material ", i + 1,
                      substance.variable ? "" : ", k = " + digits_of(substance.conductivity[0], 4)),
          "solid");
    }
    face_rows.fill(no_part);
    for (const Surface& surface : network.surfaces) {
      std::uint32_t& row = face_rows[number_of(surface.face)];
      if (row == no_part) row = add(name_of(surface.face), "face");
      std::optional<double>& area = summary.parts[row].area;
      for (std::size_t i = 0; i < surface.count; ++i)
        area = area.value_or(0) + surface.element(i).area;
    }
  }

  void count_cells() {
    std::vector<double> volumes(rows().size());
    std::vector<AccurateSum> sums(rows().size());
    for_each_solid_cell([&](const PlacedCell& cell, std::size_t flat) {
      const std::uint32_t row = row_of(flat);
      const double volume = cell.volume() * network.volume_share(flat);
      ++summary.parts[row].cells;
      volumes[row] += volume;
      if (!look.has_field()) return;
      const double temperature = require_finite_reading(look.state.cells[flat], look.state.time);
      sums[row].add(volume * temperature);
      ranges[row].include(temperature);
    });
    for (std::size_t row = 0; row < rows().size(); ++row) {
      if (volumes[row] == 0) continue;
      summary.parts[row].volume = volumes[row];
      if (look.has_field())
        summary.parts[row].mean = ranges[row].nearest_to(sums[row].value() / volumes[row]);
    }
  }

  void name_units() {
    absolute_zero = std::max(absolute_zero, network.floor);
    if (absolute_zero > -unbounded)
      summary.temperature_unit = absolute_zero == 0 ? "K"
                                                    : "\xc2\xb0"
                                                      "C";
    // A curved grid spans the axes that it is turned about.
    const std::size_t spanned = mesh().dimension + static_cast<std::size_t>(mesh().curvature()) - 1;
    summary.heat_unit = std::array{"W/m^2", "W/m", "W"}[spanned];
    summary.volume_unit = std::array{"m", "m^2", "m^3"}[spanned];
    summary.area_unit = std::array{"1", "m", "m^2"}[spanned];
  }
};

}  // namespace calor::detail
