#pragma once

#include <calor/assembly/body.hpp>
#include <calor/network/signals.hpp>
#include <calor/network/voids.hpp>
#include <calor/solve/field_view.hpp>
#include <calor/systems/compact/family.hpp>
#include <calor/systems/reduce.hpp>

#include <algorithm>
#include <cstddef>
#include <memory>
#include <string>
#include <utility>
#include <vector>

namespace calor {

/// The values between which the h of a space's `Convection` may move, in W/(m^2 K).
struct FilmRange {
  std::string space;
  double low = 0;
  double high = 0;
};

/// A body's whole field, from the state of its compact model. It can be saved as a stepper can.
template <std::size_t Dim>
class CompactField {
 public:
  struct HotSpot {
    double temperature = 0;
    Point<Dim> point{};  // the centre of its cell
  };

  CompactField(Body<Dim> body, detail::Buffer<double> cells, double time)
      : body_{std::move(body)}, cells_{std::move(cells)}, time_{time} {}

  [[nodiscard]] const Body<Dim>& model() const { return body_; }
  [[nodiscard]] double time() const { return time_; }

  /// A read-only xtensor view, with NaN in the voids; from a temporary, a copy.
  [[nodiscard]] auto field() const& { return detail::view_of(cells_, body_.grid()); }
  [[nodiscard]] auto field() const&& { return detail::copy_of(cells_, body_.grid()); }
  /// The same of one block of a `Body`, whose cells are those of `grid(block)`.
  [[nodiscard]] auto field(std::size_t block) const& {
    return detail::view_of(cells_, body_.grid(block));
  }
  [[nodiscard]] auto field(std::size_t block) const&& {
    return detail::copy_of(cells_, body_.grid(block));
  }

  [[nodiscard]] HotSpot hot_spot() const {
    const detail::Network& network = *network_of(body_.grid());
    std::size_t best = 0;
    for (std::size_t cell = 0; cell < cells_.size(); ++cell) {
      if (network.is_void(best) || (!network.is_void(cell) && cells_[cell] > cells_[best]))
        best = cell;
    }
    return {cells_[best], detail::with_axes<Dim>(network.centre(best))};
  }

 private:
  Body<Dim> body_;
  detail::Buffer<double> cells_;
  double time_;
};

/// A small model of a body for every h in some ranges. Its states mean the same at each h, so a run
/// can go on from its state when a pump changes speed. It never changes, and copies are cheap.
template <std::size_t Dim>
class CompactModel {
 public:
  CompactModel(Body<Dim> body, detail::Family family) : body_{std::move(body)} {
    family_ = std::make_shared<const detail::Family>(std::move(family));
  }

  [[nodiscard]] Eigen::Index states() const { return family_->lowest.a.rows(); }

  /// As `Relative` counts it, at any h in the ranges.
  [[nodiscard]] double relative_error_bound() const { return family_->error; }

  /// For one h for each range, in O(states^2). It has the channels of `state_space`.
  [[nodiscard]] DenseSystem system(const std::vector<double>& films) const {
    const std::vector<detail::FilmAxis>& axes = family_->axes;
    if (films.size() != axes.size())
      detail::fail("the model has ", axes.size(), " ranges of h, but got ", films.size(),
                   " values");
    std::vector<double> places(films.size());
    for (std::size_t i = 0; i < films.size(); ++i) {
      if (!detail::is_finite(films[i]) || films[i] < axes[i].low * (1 - 1e-12) ||
          films[i] > axes[i].high * (1 + 1e-12)) {
        detail::fail("the h of \"", axes[i].space.c_str(), "\" is ", films[i],
                     " W/(m^2 K), outside its range from ", axes[i].low, " to ", axes[i].high);
      }
      places[i] = axes[i].place_of(films[i]);
    }
    return DenseSystem{detail::member_of(*family_, places), family_->legend};
  }

  /// The state in which constant inputs keep that system.
  [[nodiscard]] Eigen::VectorXd settled_state(const std::vector<double>& films,
                                              const Eigen::VectorXd& inputs) const {
    const DenseSystem chosen = system(films);
    check(inputs, chosen.inputs(), "inputs");
    return detail::settled_states(detail::plain(chosen), inputs, nullptr);
  }

  /// In O(cells * states). The tolerance covers the probes; other places may be off by about its
  /// square root, of the largest rise. `time` is only a label for files.
  [[nodiscard]] CompactField<Dim> field(const Eigen::VectorXd& state, double time = 0) const {
    check(state, states(), "states");
    detail::Buffer<double> cells = detail::field_of_state(*family_, state, body_.cells());
    detail::mark_voids(*network_of(body_.grid()), cells);
    return {body_, std::move(cells), time};
  }

 private:
  static void check(const Eigen::VectorXd& values, Eigen::Index wanted, const char* what) {
    if (values.size() != wanted)
      detail::fail("the model has ", wanted, " ", what, ", but got ", values.size(), " values");
    if (!detail::all_finite(values)) detail::fail("one of the ", what, " is not finite");
  }

  Body<Dim> body_;
  std::shared_ptr<const detail::Family> family_;
};

/// Reduces a linear body once for all the films in the ranges. The body's own h play no part.
template <std::size_t Dim, ProbeOrRange... Probes>
[[nodiscard]] CompactModel<Dim> compact_model(Body<Dim> body, Relative tolerance,
                                              const std::vector<FilmRange>& ranges,
                                              const Probes&... probes) {
  static_assert(sizeof...(Probes) > 0, "calor: compact_model needs at least one probe");
  detail::require_shared_inputs(body);
  detail::require_linear(body, "compact_model");
  if (ranges.empty()) detail::fail("compact_model needs a FilmRange; without one, use reduce");
  std::vector<detail::FilmAxis> axes;
  for (const auto& [space, low, high] : ranges) {
    if (!detail::is_finite(low) || !detail::is_finite(high) || low <= 0 || high < low ||
        high > 1e8 * low) {
      detail::fail("the range of h for \"", space.c_str(),
                   "\" must be positive, rise, and span at ", "most 8 decades, but runs from ", low,
                   " to ", high, " W/(m^2 K)");
    }
    for (const detail::FilmAxis& earlier : axes) {
      if (earlier.space == space) detail::fail("\"", space.c_str(), "\" has two ranges of h");
    }
    axes.push_back({space, low, high});
    // The body's own h may be 0, which would leave its solids loose.
    body = body.with_film(space, high);
  }
  const auto queries = detail::queries_of(body.grid(), probes...);
  if (queries.empty()) detail::fail("compact_model needs at least one probe");
  return {body,
          detail::family_of(detail::assembled(body), queries, std::move(axes), tolerance.value())};
}

}  // namespace calor

#ifndef CALOR_COMPILED
#include <calor/systems/compact/family_of.hpp>
#endif
