#pragma once

#include <calor/core/tuples.hpp>
#include <calor/io/field_files.hpp>
#include <calor/io/formats/csv_format.hpp>
#include <calor/io/schedule.hpp>
#include <calor/io/text.hpp>
#include <calor/model/part_probes.hpp>
#include <calor/model/probes.hpp>

#include <concepts>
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
  Labelled(std::string heading, Type what) : label{std::move(heading)}, probe{std::move(what)} {
    detail::check_label(label);
  }

  std::string label;
  Type probe;
};

template <class Type>
concept LabelledRange = requires(const Type& range) {
  { std::begin(range)->label } -> std::convertible_to<std::string>;
  requires Probe<decltype(std::begin(range)->probe)>;
};

namespace detail {

template <class Type>
struct ProbeIn {
  using Result = decltype(Type::probe);
};

template <LabelledRange Type>
struct ProbeIn<Type>
    : ProbeIn<std::remove_cvref_t<decltype(*std::begin(std::declval<const Type&>()))>> {};

template <class Type>
concept FlowProbe = std::same_as<Type, HeatFlowInto> || std::same_as<Type, HeatFlowFrom> ||
                    std::same_as<Type, Duty>;

}  // namespace detail

/// An observer that reads probes every `interval` seconds, and keeps the readings in memory.
template <Probe... Types>
class ProbeHistory {
 public:
  explicit ProbeHistory(double interval, Labelled<Types>... probes) : schedule_{interval} {
    add_all(std::index_sequence_for<Types...>{}, probes...);
  }

  /// Each argument is a `Labelled` probe, or a range of them.
  template <class... Given>
    requires(... || LabelledRange<Given>)
  explicit ProbeHistory(double interval, const Given&... probes) : schedule_{interval} {
    add_all(std::index_sequence_for<Types...>{}, probes...);
  }

  /// Not copyable, since a copy would take the readings with it.
  ProbeHistory(ProbeHistory&&) = default;
  ProbeHistory& operator=(ProbeHistory&&) = default;

  /// Adds a row now, unless the last one is of this time.
  template <FieldSolution Run>
  void record(const Run& solution) {
    if (!times_.empty() && !detail::is_new_time(solution.time(), times_.back())) return;
    row_.clear();
    detail::for_each_in(probes_, [&](const auto& list, std::size_t) {
      for (const auto& probe : list) row_.push_back(solution.measure(probe));
    });
    times_.push_back(solution.time());
    for (std::size_t number = 0; number < row_.size(); ++number)
      values_[number].push_back(row_[number]);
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
  /// For each probe, whether it reads a heat flow and not a temperature.
  friend std::vector<bool> flows_among(const ProbeHistory& history) {
    std::vector<bool> are_flows;
    detail::for_each_in(history.probes_,
                        [&]<class Type>(const std::vector<Type>& list, std::size_t) {
                          are_flows.insert(are_flows.end(), list.size(), detail::FlowProbe<Type>);
                        });
    return are_flows;
  }

  template <std::size_t... Place, class... Given>
  void add_all(std::index_sequence<Place...> /*places*/, const Given&... given) {
    (add(std::get<Place>(probes_), given), ...);
    values_.resize(labels_.size());
  }

  template <class List, class Given>
  void add(List& list, const Given& given) {
    if constexpr (LabelledRange<Given>) {
      for (const auto& each : given) add(list, each);
    } else {
      labels_.push_back(given.label);
      list.push_back(given.probe);
    }
  }

  detail::Schedule schedule_;
  std::vector<std::string> labels_;
  std::tuple<std::vector<Types>...> probes_;
  std::vector<double> times_;
  std::vector<std::vector<double>> values_;
  std::vector<double> row_;
};

template <class... Given>
  requires(... || LabelledRange<Given>)
ProbeHistory(double, const Given&...) -> ProbeHistory<typename detail::ProbeIn<Given>::Result...>;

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
