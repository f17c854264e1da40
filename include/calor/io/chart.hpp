#pragma once

#include <calor/core/samples.hpp>
#include <calor/fit/calibration.hpp>

#include <array>
#include <iterator>
#include <optional>
#include <string>
#include <utility>
#include <vector>

// What users say about a picture.
namespace calor {

/// Which plane of a body to draw, and how. In 3D, one of `x`, `y` and `z` places the plane, in m.
/// With none of them it goes through the hottest place.
struct Slice {
  std::optional<double> x = {};
  std::optional<double> y = {};
  std::optional<double> z = {};
  bool mesh = false;
  bool stretch = false;  // to fill the picture, in place of the true proportions
  /// The part of the plane to show, from and to in m.
  std::optional<std::array<double, 2>> across = {};
  std::optional<std::array<double, 2>> up = {};
  /// The ends of the colour scale, in place of the body's lowest and highest temperature.
  std::optional<std::array<double, 2>> colours = {};
  std::string title = {};
};

/// `wide` is a pale band, for a reference under other traces.
enum class Stroke : unsigned char { line, dashed, dots, wide };

/// A curve of a `Chart`. A value that is not finite leaves a gap.
struct Trace {
  explicit Trace(std::string name, Stroke how = Stroke::line)
      : label{std::move(name)}, stroke{how} {}

  template <NumberRange Across = std::vector<double>, NumberRange Up = std::vector<double>>
  Trace(std::string name, const Across& xs, const Up& ys, Stroke how = Stroke::line)
      : label{std::move(name)},
        x(std::begin(xs), std::end(xs)),
        y(std::begin(ys), std::end(ys)),
        stroke{how} {}

  void add(double across, double up) {
    x.push_back(across);
    y.push_back(up);
  }

  std::string label;
  std::vector<double> x;
  std::vector<double> y;
  Stroke stroke;
};

struct Chart {
  std::string title;
  std::string x_label;
  std::string y_label;
  std::vector<Trace> traces = {};
  bool log_x = false;
  bool log_y = false;
  std::optional<std::array<double, 2>> y_range = {};  // in place of one that holds all the traces
};

/// A fit with the measurements that it was made to, and the times or places of those.
struct Fitted {
  template <NumberRange Times = std::vector<double>, NumberRange Values = std::vector<double>>
  Fitted(Calibration calibration, const Times& times, const Values& values,
         std::string across = "time (s)", std::string up = "value")
      : fit{std::move(calibration)},
        measured{"measured", times, values, Stroke::dots},
        x_label{std::move(across)},
        y_label{std::move(up)} {}

  Calibration fit;
  Trace measured;
  std::string x_label;
  std::string y_label;
};

}  // namespace calor
