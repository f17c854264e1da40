#pragma once

#include <calor/io/drawing/packed_body.hpp>
#include <calor/io/drawing/page.hpp>
#include <calor/io/drawing/slice_panel.hpp>
#include <calor/io/summary/layout.hpp>

#include <cstddef>
#include <string>
#include <string_view>

// The parts of a report, in HTML.
namespace calor::detail {
namespace drawing {

inline std::string heading_html(const Summary& summary) {
  std::string html = joined_text("<p>", escaped(summary.heading), "</p>\n");
  for (const std::string& note : summary.notes)
    append(html, "<p class='note'>", escaped(note), "</p>\n");
  return html;
}

inline std::string table_html(const Summary& summary) {
  const SummaryLayout layout{summary};
  std::string html = "<div class='table'><table><thead>";
  for (std::size_t i = 0; i < layout.lines.size(); ++i) {
    html += i == 1 ? "</thead><tbody><tr>" : "<tr>";
    for (const std::string& cell : layout.lines[i])
      append(html, i == 0 ? "<th>" : "<td>", escaped(cell), i == 0 ? "</th>" : "</td>");
    html += "</tr>\n";
  }
  return joined_text(html, "</tbody></table></div>\n<p>", escaped(layout.balance), " ",
                     escaped(layout.remark), "</p>\n");
}

inline std::string lines_html(std::string_view text) {
  std::string html = "<pre>";
  for (std::size_t end = text.find('\n'); end != std::string_view::npos; end = text.find('\n')) {
    append(html, escaped(text.substr(0, end)), "\n");
    text.remove_prefix(end + 1);
  }
  return html + "</pre>\n";
}

/// A JSON list of `item(0)`, `item(1)`, ...
template <class Item>
std::string json_list(std::size_t count, const Item& item) {
  std::string json = "[";
  for (std::size_t i = 0; i < count; ++i) append(json, i == 0 ? "" : ",", item(i));
  return json + "]";
}

/// The slices that a reader moves through. They start at `slice`.
inline std::string viewer_html(const Inventory& found, const Slice& slice) {
  const Mesh& mesh = found.mesh();
  const Plane first = plane_of(found, slice);
  const PackedBody body{found, first};
  const Region view = view_of_all(mesh);
  const LengthUnit unit{mesh};
  const bool has_peak = found.look.has_field() && !is_level(found.range);
  const auto in_quotes = [](std::string_view text) { return joined_text("\"", text, "\""); };
  const auto both = [](auto low, auto high) { return joined_text("[", low, ",", high, "]"); };
  const auto placed = [&](const Point<3>& point) {
    return json_list(3, [&](std::size_t axis) {
      return body.place_of(axis, view[axis].nearest_to(point[axis]));
    });
  };
  const std::size_t flat = cell_of_interest(found);
  Point<3> start = found.network.source_point(flat);
  start[first.normal] = first.place;
  const Region cell = found.network.cell(flat).region();
  // An even temperature is at level 0, of a scale that starts there.
  const Interval range = has_peak ? found.range : Interval{found.range.low, found.range.low + 1};

  std::string facts;
  const auto add = [&](const char* name, const auto& value) {
    append(facts, facts.empty() ? "{" : ",", in_quotes(name), ":", value);
  };
  add("hasField", found.look.has_field() ? "true" : "false");
  add("places", PackedBody::places);
  add("levels", PackedBody::levels);
  add("range", both(range.low, range.high));
  add("decimals", decimals_for(found.range));
  add("unit", in_quotes(found.summary.temperature_unit));
  add("lengthUnit", in_quotes(unit.name));
  add("axes", json_list(3, [&](std::size_t axis) { return in_quotes(name_of_axis(mesh, axis)); }));
  add("view", json_list(3, [&](std::size_t axis) {
        return both(view[axis].low * unit.per_metre, view[axis].high * unit.per_metre);
      }));
  add("hairline", hairline_aspect);
  add("normal", first.normal);
  add("start", placed(start));
  add("peak", has_peak ? placed(found.peaks[found.hottest].point) : "null");
  add("peakCell", json_list(3, [&](std::size_t axis) {
        return both(body.place_of(axis, cell[axis].low), body.place_of(axis, cell[axis].high));
      }));
  add("heat", json_list(heat_levels,
                        [&](std::size_t level) { return in_quotes(css_of(heat_colour(level))); }));
  add("solids",
      json_list(found.rows().size(), [&](std::size_t row) { return found.is_solid(row) ? 1 : 0; }));
  add("tints", json_list(found.rows().size(), [&](std::size_t row) {
        return in_quotes(css_of(part_colour(row, found.is_solid(row) && !found.look.has_field())));
      }));
  return joined_text("<div class='viewer' data-facts='", facts, "}' data-cells='",
                     base64_of(body.bytes), "'>", viewer_controls);
}

}  // namespace drawing
}  // namespace calor::detail
