#pragma once

#include <calor/io/drawing/slice_panel.hpp>
#include <calor/io/summary/account.hpp>

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace calor::detail {
namespace drawing {

/// A bar's temperatures, with a trace for each material that runs from face to face.
inline Chart profile_of(const Inventory& found, const Slice& slice) {
  static_cast<void>(plane_of(found, slice));  // It refuses an x, a y or a z.
  const Mesh& mesh = found.mesh();
  const AnyAxis& axis = mesh.axis(0);
  const Interval shown = slice.across
                             ? checked_range(*slice.across, "the part of a bar that a Slice shows")
                             : axis.range();
  const double per_metre = LengthUnit{mesh}.per_metre;
  Chart chart{slice.title.empty() ? title_of(found.look.kind, found.look.state.time) : slice.title,
              axis_label(mesh, 0), temperature_label(found)};
  chart.y_range = slice.colours;
  with_readings(found.look, [&](const ReadingValue& read) {
    chart.traces.clear();
    for (std::size_t row = 0; row < found.rows().size() && found.is_solid(row); ++row)
      chart.traces.emplace_back(found.has_materials ? found.rows()[row].name : "");
    Trace centres{"cell centres", Stroke::dots};
    for (std::size_t i = 0; i < axis.cells(); ++i) {
      if (axis.range_of(i).within(shown).width() == 0) continue;
      const std::uint32_t row = found.row_of(i);
      const auto add_side = [&](double x) {
        chart.traces[row].add(
            per_metre * x,
            read({.kind = LocalReading::Kind::point, .cell = {i, 0, 0}, .point = {x, 0.5, 0.5}}));
      };
      if (i == 0 || found.row_of(i - 1) != row) add_side(axis.edge(i));
      chart.traces[row].add(per_metre * axis.centre(i), found.look.state.cells[i]);
      centres.add(per_metre * axis.centre(i), found.look.state.cells[i]);
      if (i + 1 < axis.cells() && found.row_of(i + 1) == row) continue;
      add_side(axis.edge(i + 1));
      chart.traces[row].add(per_metre * axis.edge(i + 1), std::nan(""));
    }
    if (slice.mesh) chart.traces.push_back(centres);
  });
  if (const Inventory::Extreme& peak = found.peaks[found.hottest];
      !is_level(found.range) && shown.holds({peak.point[0], peak.point[0]}))
    chart.traces.emplace_back("highest: " + found.temperature_text(peak.value), Stroke::dots)
        .add(per_metre * peak.point[0], peak.value);
  return chart;
}

inline Panel body_panel(const Inventory& found, const Slice& slice, bool has_values) {
  Panel panel = found.network.dimension() == 1 && found.look.has_field()
                    ? chart_panel(profile_of(found, slice), has_values)
                    : SlicePanel{found, slice}.draw();
  panel.paragraph(found.hotter_than_solids());
  if (found.look.has_cells_alone()) panel.paragraph(cells_alone_note);
  return panel;
}

}  // namespace drawing
}  // namespace calor::detail
