#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/machine/window.hpp>
#include <calor/network/input_places.hpp>
#include <calor/network/probes/snapshot.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <limits>
#include <span>
#include <utility>
#include <vector>

namespace calor::detail {

/// Looks at the user's functions more closely than a step does. A step's estimate of its error
/// holds for inputs that are a line over the step, or at second order a parabola. This finds how
/// far each function departs from that, at any place where it is read. It is calor's own.
class PulseFinder {
 public:
  static constexpr int looks = 64;

  PulseFinder() = default;
  explicit PulseFinder(InputPlaces places)
      : places_{std::move(places)}, shapes_(places_.size()), offsets_(places_.size()) {}

  /// Reads this process's own places, `looks` times.
  void look(const std::vector<Input>& inputs, AnyCells field, double start, double end, int order) {
    for (std::size_t number = 0; number < shapes_.size(); ++number) {
      const Input& input = inputs[number];
      const std::span<const Point<3>> places{places_[number]};
      shapes_[number] = {};
      if (input.of_time) {
        look_at(1, {start, end}, order, shapes_[number],
                [&](double time, double* value) { *value = input.at(time); });
      }
      if (input.watched) {
        look_at(1, {start, end}, order, shapes_[number], [&](double time, double* value) {
          *value = input.watched(field[input.watched_cell], time);
        });
      }
      for (std::size_t first = 0; !input.is_set && first < places.size(); first += points_at_once) {
        const std::size_t count = std::min(points_at_once, places.size() - first);
        look_at(count, {start, end}, order, shapes_[number], [&](double time, double* values) {
          input.read_at(time, &places[first], count, values);
        });
      }
    }
  }

  /// After `look`, on all ranks: whether some function hides more from a step than its estimate
  /// covers. Each such one then has an entry in `offsets()`. A departure that is below `least` and
  /// may be the rounding of a float is let pass.
  bool finds_one(const std::vector<Input>& inputs, const Window& window, double least) {
    constexpr double float_noise = 4 * static_cast<double>(std::numeric_limits<float>::epsilon());
    bool has_found = false;
    for (std::size_t number = 0; number < shapes_.size(); ++number) {
      offsets_[number] = 0;
      if (!inputs[number].of_time && !inputs[number].of_place && !inputs[number].watched) continue;
      const Shape& shape = shapes_[number];
      const double departure = window.largest(shape.departure);
      const double size = window.largest(shape.size);
      const double noise = std::max(std::min(float_noise * size, least), 16 * epsilon * size);
      if (departure <= covered_share * window.largest(shape.seen) + noise) continue;
      offsets_[number] = departure / looks;
      has_found = true;
    }
    return has_found;
  }

  /// By input: its largest departure over `looks`. Added to it for a whole step, that brings about
  /// the heat of a pulse that one look has met.
  [[nodiscard]] const double* offsets() const { return offsets_.data(); }

 private:
  /// A departure of this share of what a step sees has less effect than the error that it
  /// estimates.
  static constexpr double covered_share = 0.1;

  /// Each is the largest at any place.
  struct Shape {
    double departure = 0;
    double seen = 0;  // the line's rise, or the parabola's bend
    double size = 0;
  };

  /// `read(time, values)` writes `count` values.
  template <class Read>
  static void look_at(std::size_t count, Interval step, int order, Shape& shape, const Read& read) {
    using Values = std::array<double, points_at_once>;
    Values first;   // NOLINT(*-member-init): written before it is read
    Values last;    // NOLINT(*-member-init)
    Values bends;   // NOLINT(*-member-init)
    Values values;  // NOLINT(*-member-init)
    // The times are rounded, so each is placed by what it has become.
    const auto time_of = [&](int look) { return step.low + step.width() * look / looks; };
    const auto share_at = [&](double time) { return (time - step.low) / step.width(); };
    const double middle = share_at(time_of(looks / 2));
    if (step.width() == 0 || middle == 0 || middle == 1) return;
    read(step.low, first.data());
    read(time_of(looks / 2), values.data());
    read(step.high, last.data());
    for (std::size_t i = 0; i < count; ++i) {
      const double rise = last[i] - first[i];
      bends[i] = order > 1 ? (values[i] - first[i] - middle * rise) / (middle * (1 - middle)) : 0;
      shape.seen = std::max(shape.seen, std::abs(order > 1 ? bends[i] / 4 : rise));
      shape.size = std::max({shape.size, std::abs(first[i]), std::abs(last[i])});
    }
    for (int look = 1; look < looks; ++look) {
      read(time_of(look), values.data());
      const double share = share_at(time_of(look));
      for (std::size_t i = 0; i < count; ++i) {
        const double smooth = first[i] + share * (last[i] - first[i] + (1 - share) * bends[i]);
        shape.departure = std::max(shape.departure, std::abs(values[i] - smooth));
      }
    }
  }

  InputPlaces places_;
  std::vector<Shape> shapes_;  // by input
  std::vector<double> offsets_;
};

}  // namespace calor::detail
