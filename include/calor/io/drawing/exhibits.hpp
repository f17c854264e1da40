#pragma once

#include <calor/io/drawing/entry_points.hpp>
#include <calor/io/probe_history.hpp>
#include <calor/io/summary.hpp>

#include <cmath>
#include <concepts>
#include <cstddef>
#include <sstream>
#include <string>
#include <string_view>
#include <vector>

// What each of the user's results shows, as plain data.
namespace calor::detail {

inline void add_charts(Sheet& sheet, std::vector<Chart> charts) {
  sheet.exhibits.push_back({.charts = std::move(charts)});
}

inline void add_exhibit(Sheet& sheet, std::string_view title) { sheet.title = title; }
inline void add_exhibit(Sheet& sheet, const Chart& chart) { add_charts(sheet, {chart}); }
inline void add_exhibit(Sheet& sheet, const Trace& trace) {
  add_charts(sheet, {Chart{"", "", "", {trace}}});
}

template <class Type>
  requires ConductionModel<Type> || FieldSolution<Type>
void add_exhibit(Sheet& sheet, const Type& shown) {
  if constexpr (PlantSolution<Type>) {
    const auto& axis = shown.model().axis();
    Chart chart{title_of(kind_of_look<Type>(), shown.time()), "x (m)", "temperature"};
    for (std::size_t stream = 0; stream < shown.model().stream_count; ++stream) {
      Trace& trace = chart.traces.emplace_back(joined_text("stream ", stream));
      // As a probe reads it, so a stream starts at its inlet's temperature.
      const auto add = [&](double x) { trace.add(x, shown.measure(TemperatureAlong{stream, x})); };
      add(0);
      for (std::size_t cell = 0; cell < axis.cells(); ++cell) add(axis.centre(cell));
      add(axis.length());
    }
    sheet.exhibits.push_back({.charts = {chart}, .summary = summary(shown)});
  } else {
    sheet.exhibits.push_back({.look = look_at(shown)});
  }
}

inline void add_exhibit(Sheet& sheet, const Slice& slice) {
  for (std::size_t i = sheet.exhibits.size(); i-- > 0;) {
    if (sheet.exhibits[i].look) return sheet.exhibits[i].slices.push_back(slice);
  }
  fail("a Slice must follow the body, the steady state or the stepper that it cuts");
}

/// Temperatures and heat flows get a chart each.
template <Probe... Types>
void add_exhibit(Sheet& sheet, const ProbeHistory<Types...>& history) {
  const std::vector<double>& times = history.times();
  if (times.empty()) fail("this ProbeHistory has no readings to draw; give it to advance_to first");
  constexpr double hour = 3600;
  const bool is_long = times.back() - times.front() > 3 * hour;
  const char* const across = is_long ? "time (h)" : "time (s)";
  std::vector<Chart> charts{{"Temperatures", across, "temperature"},
                            {"Heat flows", across, "heat flow (W)"}};
  if constexpr (!(... || std::same_as<Types, Duty>)) {
    // A history does not know how many dimensions its body has.
    charts[1].title += ": W/m^2 in a bar, W/m in a plane, else W";
    charts[1].y_label = "heat flow (W/m^2, W/m or W)";
  }
  const std::vector<bool> are_flows = flows_among(history);
  for (std::size_t i = 0; i < are_flows.size(); ++i) {
    Trace& trace = charts[are_flows[i] ? 1 : 0].traces.emplace_back(history.labels()[i], times,
                                                                    history.values(i));
    for (double& time : trace.x) time /= is_long ? hour : 1;
  }
  std::erase_if(charts, [](const Chart& chart) { return chart.traces.empty(); });
  add_charts(sheet, charts);
}

template <class Places>
void add_residuals(Sheet& sheet, const Calibration& fit, const Places& places,
                   const std::string& across) {
  std::ostringstream table;
  table << fit;
  sheet.exhibits.push_back({.charts = {{"Residuals",
                                        across,
                                        "measured less fitted",
                                        {Trace{"", places, fit.residuals, Stroke::dots}}}},
                            .text = table.str()});
}

inline void add_exhibit(Sheet& sheet, const Calibration& fit) {
  std::vector<double> numbers(fit.residuals.size());
  for (std::size_t i = 0; i < numbers.size(); ++i) numbers[i] = static_cast<double>(i);
  add_residuals(sheet, fit, numbers, "number of the measurement");
}

inline void add_exhibit(Sheet& sheet, const Fitted& given) {
  const std::vector<double>& residuals = given.fit.residuals;
  Trace fitted{"fitted", given.measured.x, given.measured.y};
  if (fitted.x.size() != residuals.size() || fitted.y.size() != residuals.size())
    fail("the fit has ", residuals.size(), " residuals, but Fitted was given ", fitted.x.size(),
         " times and ", fitted.y.size(), " values");
  for (std::size_t i = 0; i < residuals.size(); ++i) fitted.y[i] -= residuals[i];
  // Several sensors' readings follow each other, and no line joins one to the next.
  for (std::size_t i = fitted.x.size(); i-- > 1;) {
    if (!(fitted.x[i] < fitted.x[i - 1])) continue;
    fitted.x.insert(fitted.x.begin() + static_cast<std::ptrdiff_t>(i), fitted.x[i]);
    fitted.y.insert(fitted.y.begin() + static_cast<std::ptrdiff_t>(i), std::nan(""));
  }
  add_residuals(sheet, given.fit, given.measured.x, given.x_label);
  std::vector<Chart>& charts = sheet.exhibits.back().charts;
  charts.insert(charts.begin(),
                {"The fit", given.x_label, given.y_label, {given.measured, fitted}});
}

}  // namespace calor::detail
