#pragma once

#include <calor/core/tuples.hpp>
#include <calor/io/csv_format.hpp>
#include <calor/io/field_files.hpp>
#include <calor/io/schedule.hpp>
#include <calor/io/text.hpp>
#include <calor/model/probes.hpp>

#include <array>
#include <cstddef>
#include <filesystem>
#include <span>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

namespace calor {

/// A probe and the heading of its column: any one line of UTF-8.
template <Probe Type>
struct Labelled {
  Labelled(std::string heading, Type what) : label{std::move(heading)}, probe{what} {
    detail::check_label(label);
  }

  std::string label;
  Type probe;
};

/// An observer that reads probes every `interval` seconds, and keeps the readings in memory.
template <Probe... Types>
class ProbeHistory {
 public:
  explicit ProbeHistory(double interval, Labelled<Types>... probes)
      : schedule_{interval}, labels_{std::move(probes.label)...}, probes_{probes.probe...} {}

  /// Not copyable, since a copy would take the readings with it.
  ProbeHistory(ProbeHistory&&) = default;
  ProbeHistory& operator=(ProbeHistory&&) = default;

  /// Adds a row now, unless the last one is of this time.
  template <FieldSolution Run>
  void record(const Run& solution) {
    if (!times_.empty() && !detail::is_new_time(solution.time(), times_.back())) return;
    std::array<double, sizeof...(Types)> row{};
    detail::for_each_in(probes_, [&](const auto& probe, std::size_t number) {
      row[number] = solution.measure(probe);
    });
    times_.push_back(solution.time());
    for (std::size_t number = 0; number < row.size(); ++number)
      values_[number].push_back(row[number]);
  }

  template <FieldSolution Run>
  Pause observe(const Run& stepper, RunSpan run) {
    return schedule_.observe(stepper, run, *this);
  }

  [[nodiscard]] const std::vector<std::string>& labels() const { return labels_; }

  /// In s.
  [[nodiscard]] const std::vector<double>& times() const { return times_; }

  /// The readings of one probe. Probes are numbered from 0, in the order in which they were given.
  [[nodiscard]] const std::vector<double>& values(std::size_t probe) const {
    if (probe >= values_.size())
      detail::fail("there is no probe ", probe, ": the history has ", values_.size(),
                   ", numbered from 0");
    return values_[probe];
  }

 private:
  detail::Schedule schedule_;
  std::vector<std::string> labels_;
  std::tuple<Types...> probes_;
  std::vector<double> times_;
  std::array<std::vector<double>, sizeof...(Types)> values_;
};

/// Writes a row of headings, and a row for each time. Numbers have a decimal point in every locale,
/// and read back exactly.
template <Probe... Types>
void save_csv(const std::filesystem::path& path, const ProbeHistory<Types...>& history) {
  std::vector<std::span<const double>> columns(history.labels().size());
  for (std::size_t probe = 0; probe < columns.size(); ++probe)
    columns[probe] = history.values(probe);
  detail::save_columns(path, history.labels(), history.times(), columns);
}

}  // namespace calor
