#pragma once

#include <calor/assembly.hpp>
#include <calor/solve.hpp>

#include <cmath>
#include <cstddef>
#include <functional>
#include <numbers>
#include <optional>
#include <string>
#include <vector>

#include "support/checks.hpp"
#include "support/parts.hpp"

// Seeded random assemblies, each with one probe. All surroundings are at 0 or between the body's
// temperatures, so that the span is the highest of them.
namespace test {

/// What one mesh gives.
struct Answer {
  double value = 0;
  double scale = 0;  // of which `Relative` is a share
  std::size_t cells = 0;
  std::function<double()> estimate;  // of the error
};

struct Question {
  std::function<Answer(double goal)> for_goal;
  std::function<Answer(double width)> on_grading;
  std::optional<double> exact;
};

template <std::size_t Dim, class Probe>
Question question_of(const calor::Assembly<Dim>& parts, bool is_turned, const Probe& probe,
                     std::optional<double> exact = {}, double hottest_space = 0) {
  using namespace calor;
  const auto answer = [=](const auto& cells, const auto&... probes) {
    const Body<Dim> body = [&] {
      if constexpr (Dim == 2) {
        if (is_turned) return parts.mesh(Cylindrical{}, cells, probes...);
      }
      return parts.mesh(cells, probes...);
    }();
    const auto settled = steady_state(body);
    Point<Dim> low{};
    Point<Dim> high{};
    low.fill(-9);
    high.fill(9);
    const double value = settled.measure(probe);
    const double span =
        std::max(hottest_space, settled.measure(HighestTemperatureOf{Box<Dim>{low, high}}));
    return Answer{value, std::same_as<Probe, HeatFlowFrom> ? std::abs(value) : span, body.cells(),
                  [=] { return grid_error(body, probe); }};
  };
  return {[=](double goal) { return answer(Relative{goal}, probe); },
          [=](double width) { return answer(Grading{width, 3 * width}); }, exact};
}

/// A held bore that may come very near to the held rim of a disc.
inline Question eccentric_bore(Random& random) {
  using namespace calor;
  const double radius = random.log_between(0.01, 0.35);
  const double offset = (0.5 - radius) * (1 - random.log_between(0.01, 1));
  const double angle = random.between(0, 7);
  Assembly<2> parts;
  parts.add_space("rim", all_around, Temperature{0.0});
  parts.add_solid("disc", Ball<2>{{0, 0}, 0.5}, unit);
  parts.add_space("bore", Ball<2>{{offset * std::cos(angle), offset * std::sin(angle)}, radius},
                  Temperature{1.0});
  return question_of(
      parts, false, HeatFlowFrom{"bore"},
      2 * std::numbers::pi / std::acosh((0.25 + radius * radius - offset * offset) / radius), 1);
}

/// A heated core in two coats and a film: a rod, or turned, a ball.
inline Question coated_core(Random& random, bool is_ball) {
  using namespace calor;
  using std::numbers::pi;
  Assembly<2> parts;
  const double film = random.log_between(1, 1e3);
  parts.add_space("air", all_around, Convection{film, 0.0});
  double radius = 0.5;
  double rise = 1 / (film * (is_ball ? 4 * pi * radius * radius : 2 * pi * radius));
  for (const char* name : {"outer", "inner"}) {
    const double k = random.log_between(0.03, 30);
    parts.add_solid(name, Ball<2>{{0, 0}, radius}, conducting(k));
    const double inner = radius * (1 - random.log_between(0.03, 0.8));
    rise += (is_ball ? (1 / inner - 1 / radius) / 2 : std::log(radius / inner)) / (2 * pi * k);
    radius = inner;
  }
  parts.add_solid("core", Ball<2>{{0, 0}, radius}, unit);
  parts.add_heater("core", 1.0);
  return question_of(parts, is_ball, MeanTemperatureOf{"core"},
                     rise + 1 / (is_ball ? 20 * pi * radius : 8 * pi));
}

/// A patch of flux on a unit plate, which may conduct far better along itself and is cooled from
/// below. The patch's mean is Yovanovich's Fourier series.
template <std::size_t Dim>
Question flux_channel(Random& random) {
  using namespace calor;
  const double thickness = random.log_between(0.02, 0.5);
  const double along = random.count(0, 1) == 0 ? 1 : random.log_between(0.01, 100);
  const double film = random.log_between(3, 1e3);
  constexpr int terms = Dim == 2 ? 20000 : 700;
  std::array<Point<Dim>, 2> patch{};
  std::array<std::vector<double>, 2> weights{{{1}, {1}}};
  Point<Dim> far{};
  for (std::size_t axis = 0; axis + 1 < Dim; ++axis) {
    const double width = random.log_between(Dim == 2 ? 0.003 : 0.05, 0.6);
    patch[0][axis] = random.between(0, 1 - width);
    patch[1][axis] = patch[0][axis] + width;
    far[axis] = 1;
    weights[axis][0] = width;
    for (int n = 1; n < terms; ++n) {
      const double wave = n * std::numbers::pi;
      weights[axis].push_back(
          2 *
          std::pow((std::sin(wave * patch[1][axis]) - std::sin(wave * patch[0][axis])) / wave, 2) /
          width);
    }
  }
  double mean = weights[0][0] * weights[1][0] * (thickness + 1 / film);
  for (std::size_t n = 1; n < weights[0].size() * weights[1].size(); ++n) {
    const std::size_t i = n % terms;
    const std::size_t j = n / terms;
    const double wave = std::numbers::pi * std::sqrt(along * static_cast<double>(i * i + j * j));
    const double slope = wave * thickness > 20 ? 1 : std::tanh(wave * thickness);
    mean += weights[0][i] * weights[1][j] * (wave + film * slope) / (wave * (wave * slope + film));
  }
  Assembly<Dim> parts;
  AnisotropicMaterial plate{{along, along, along}, 1, 1};
  plate.conductivity[Dim - 1] = 1;
  far[Dim - 1] = -1;
  Point<Dim> below{};
  below[Dim - 1] = std::exchange(far[Dim - 1], 0);
  parts.add_space("sink", Box<Dim>{below, far}, Convection{film, 0.0});
  far[Dim - 1] = patch[0][Dim - 1] = thickness;
  patch[1][Dim - 1] = 1;
  parts.add_solid("plate", Box<Dim>{{}, far}, plate);
  parts.add_space("patch", Box<Dim>{patch[0], patch[1]}, Flux{1.0});
  return question_of(parts, false, MeanTemperatureOf{"patch"}, mean);
}

/// Equilateral, with a side of 1 and its centre at the origin.
inline calor::Outline triangle(double angle) {
  std::vector<calor::Point<2>> corners;
  for (const double third : {0, 1, 2}) {
    const double turn = angle + 2 * std::numbers::pi * third / 3;
    corners.push_back({std::cos(turn) / std::numbers::sqrt3, std::sin(turn) / std::numbers::sqrt3});
  }
  return calor::Outline{corners};
}

inline Question held_triangle(Random& random) {
  using namespace calor;
  Assembly<2> parts;
  parts.add_space("held", all_around, Temperature{0.0});
  parts.add_solid("triangle", triangle(random.between(0, 7)), unit);
  parts.add_source("triangle", 1.0);
  if (random.count(0, 1) == 0) return question_of(parts, false, MeanTemperature{}, 1.0 / 80);
  return question_of(parts, false, TemperatureAt{0.0, 0.0}, 1.0 / 36);
}

/// One with an exact answer.
inline Question known_question(unsigned seed) {
  Random random{seed};
  switch (seed % 6) {
    case 0:
      return eccentric_bore(random);
    case 1:
      return coated_core(random, false);
    case 2:
      return coated_core(random, true);
    case 3:
      return flux_channel<2>(random);
    case 4:
      return flux_channel<3>(random);
    default:
      return held_triangle(random);
  }
}

/// A cooled block with inserts of other materials, some of them round, and a small heater.
template <std::size_t Dim>
Question mixed_block(Random& random, bool is_turned) {
  using namespace calor;
  const auto box_of = [&](double least, double most, double margin) {
    Box<Dim> box{{}, {}};
    for (std::size_t axis = 0; axis < Dim; ++axis) {
      const double width = random.log_between(least, most);
      box.low[axis] = random.between(margin, 1 - margin - width);
      box.high[axis] = box.low[axis] + width;
    }
    return box;
  };
  const auto all = [](double value) {
    Point<Dim> point{};
    point.fill(value);
    return point;
  };
  Assembly<Dim> parts;
  parts.add_space("air", Box<Dim>{all(-1), all(2)}, Convection{random.log_between(0.1, 30), 0.0});
  Box<Dim> sink = box_of(0.2, 0.9, 0);
  sink.low[Dim - 1] = -1;
  sink.high[Dim - 1] = 0;
  parts.add_space("sink", sink, Convection{random.log_between(10, 1e5), 0.0});
  parts.add_solid("block", Box<Dim>{all(0), all(1)},
                  AnisotropicMaterial{{1, random.log_between(0.1, 10), 1}, 1, 1});
  const std::size_t inserts = random.count(1, 4);
  for (std::size_t i = 0; i < inserts; ++i) {
    const std::string name = "insert " + std::to_string(i);
    const Material material = conducting(random.log_between(0.01, 100));
    const double radius = random.log_between(0.05, 0.4 / static_cast<double>(i + 1));
    if (random.count(0, Dim - 1) == 0) {
      parts.add_solid(name, Ball<Dim>{box_of(1e-3, 1e-3, radius).low, radius}, material);
    } else {
      parts.add_solid(name, box_of(0.03, 0.8 / static_cast<double>(i + 1), 0), material);
    }
  }
  parts.add_heater("spot", box_of(0.005, 0.3, 0), 1.0);
  parts.add_heater("insert 0", random.between(0, 3));
  switch (random.count(0, 4)) {
    case 0:
      return question_of(parts, is_turned, MeanTemperatureOf{"insert 0"});
    case 1:
      return question_of(parts, is_turned, MeanTemperatureOf{"spot"});
    case 2:
      return question_of(parts, is_turned, HighestTemperatureOf{"spot"});
    case 3:
      return question_of(parts, is_turned, TemperatureAt{box_of(1e-3, 1e-3, 0).low});
    default:
      return question_of(parts, is_turned, HeatFlowFrom{"sink"});
  }
}

/// One whose answer only a much finer mesh tells.
inline Question mixed_question(unsigned seed) {
  Random random{seed};
  return seed % 4 == 3 ? mixed_block<3>(random, false) : mixed_block<2>(random, seed % 4 == 2);
}

}  // namespace test
