#pragma once

#include <calor/io/chart.hpp>
#include <calor/io/drawing/colours.hpp>
#include <calor/io/drawing/svg.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <set>
#include <string>
#include <utility>
#include <vector>

namespace calor::detail {
namespace drawing {

inline bool is_drawn(const Chart& chart, const Trace& trace, std::size_t i) {
  return is_finite(trace.x[i]) && is_finite(trace.y[i]) && (!chart.log_x || trace.x[i] > 0) &&
         (!chart.log_y || trace.y[i] > 0);
}

/// With a margin, which is a share of its width. One that has no width gets some.
inline Interval roomy(Interval range, double margin, bool is_log) {
  if (range.is_empty()) range = {1, 1};
  if (is_log) {
    const double factor = is_level(range) ? 2 : std::pow(range.high / range.low, margin);
    return {range.low / factor, range.high * factor};
  }
  if (is_level(range)) return range.widened(range.size() > 0 ? range.size() / 100 : 1);
  return range.widened(margin * range.width());
}

/// The points that show, in stretches between gaps. Of a line's points in one column of pixels
/// those are the first, the last and both extremes, so no spike is lost; of dots, one for a pixel.
inline std::vector<std::vector<std::size_t>> shown_points(const Chart& chart, const Trace& trace,
                                                          const Scale& across, const Scale& up) {
  std::vector<std::vector<std::size_t>> stretches(1);
  std::set<std::pair<long, long>> dotted;
  for (std::size_t first = 0, end = 1; first < trace.x.size(); first = end++) {
    if (!is_drawn(chart, trace, first)) {
      if (!stretches.back().empty()) stretches.emplace_back();
      continue;
    }
    const long column = std::lround(across(trace.x[first]));
    if (trace.stroke == Stroke::dots) {
      if (dotted.emplace(column, std::lround(up(trace.y[first]))).second)
        stretches.push_back({first});
      continue;
    }
    while (end < trace.x.size() && is_drawn(chart, trace, end) &&
           std::lround(across(trace.x[end])) == column)
      ++end;
    const double* const ys = trace.y.data();
    const auto [lowest, highest] = std::minmax_element(ys + first, ys + end);
    for (const std::size_t i : std::set{first, static_cast<std::size_t>(lowest - ys),
                                        static_cast<std::size_t>(highest - ys), end - 1})
      stretches.back().push_back(i);
  }
  return stretches;
}

inline std::string style_of(const Trace& trace, std::size_t number) {
  constexpr std::size_t most_large_dots = 120;
  std::string style =
      joined_text("fill='none' stroke-linecap='round' stroke-linejoin='round' stroke='",
                  css_of(trace_colour(number)), "' stroke-width=");
  if (trace.stroke == Stroke::wide) return style + "'7' stroke-opacity='0.3'";
  if (trace.stroke == Stroke::dashed) return style + "'1.6' stroke-dasharray='5 5'";
  if (trace.stroke == Stroke::line) return style + (trace.x.size() == 1 ? "'6'" : "'1.8'");
  return style + (trace.x.size() > most_large_dots ? "'3' stroke-opacity='0.5'" : "'6'") +
         " stroke-dasharray='0 10'";
}

/// With `has_values`, each trace lists the numbers of its points, for a pointer to read.
inline Panel chart_panel(const Chart& chart, bool has_values) {
  constexpr double plot_height = 290;
  Interval xs;
  Interval ys;
  std::size_t left_out = 0;
  for (const Trace& trace : chart.traces) {
    if (trace.x.size() != trace.y.size())
      fail("the trace \"", printable(trace.label).c_str(), "\" has ", trace.x.size(),
           " x values but ", trace.y.size(), " y values");
    for (std::size_t i = 0; i < trace.x.size(); ++i) {
      if (!is_drawn(chart, trace, i)) {
        left_out += is_finite(trace.x[i]) && is_finite(trace.y[i]) ? 1U : 0U;
        continue;
      }
      xs.include(trace.x[i]);
      ys.include(trace.y[i]);
    }
  }
  Panel panel;
  panel.paragraph(chart.title, true);
  Scale up{chart.y_range ? checked_range(*chart.y_range, "the y_range of a Chart")
                         : roomy(ys, 0.04, chart.log_y),
           panel.height + 10 + plot_height, panel.height + 10, chart.log_y};
  if (chart.log_y && up.values.low <= 0)
    fail("the y_range of a Chart with log_y must be positive, but starts at ", up.values.low);
  // Times are exact, unlike results: a second of Unix time is no rounding error.
  const bool is_wide = !xs.is_empty() && xs.width() > 1e-12 * xs.size();
  Scale across{is_wide ? xs : roomy(xs, 0, chart.log_x),
               37 + widest_of(ticks_of(up, Panel::tick_gap)), panel.width - 26, chart.log_x};
  if (!is_finite(across.values.width()) || !is_finite(up.values.width()))
    fail("the values of a Chart are too large to draw");
  const double overhang = widest_of(ticks_of(across, Panel::tick_gap)) / 2;  // of a label at an end
  across.first = std::max(across.first, overhang);
  across.last = std::min(across.last, panel.width - overhang);
  const int x_digits = 7 + static_cast<int>(std::log10(
                               std::clamp(across.values.size() / across.values.width(), 1.0, 1e9)));
  panel.axes(across, chart.x_label, up, chart.y_label, true);
  panel.clip_to(across, up, 4);
  std::vector<std::array<std::string, 2>> keys;
  for (std::size_t number = 0; number < chart.traces.size(); ++number) {
    const Trace& trace = chart.traces[number];
    std::string steps;
    std::string values;
    for (const std::vector<std::size_t>& stretch : shown_points(chart, trace, across, up)) {
      for (const std::size_t i : stretch) {
        append(steps, i == stretch[0] ? "M" : "L", across(trace.x[i]), " ", up(trace.y[i]));
        if (has_values)
          append(values, " ", digits_of(trace.x[i], x_digits), " ", digits_of(trace.y[i], 6));
      }
      if (stretch.size() == 1) steps += "h0.01";  // a dot
    }
    const std::string style = style_of(trace, number);
    panel.path(steps, has_values ? joined_text(style, " data-label='", escaped(trace.label),
                                               "' data-values='", values, "'")
                                 : style);
    if (!trace.label.empty()) keys.push_back({trace.label, style});
  }
  panel.close();
  panel.legend(keys);
  if (xs.is_empty()) panel.paragraph("There are no points to draw.");
  if (left_out > 0)
    panel.paragraph(joined_text("The logarithmic axis leaves out ", left_out,
                                left_out == 1 ? " point" : " points", " at or below zero."));
  return panel;
}

}  // namespace drawing
}  // namespace calor::detail
