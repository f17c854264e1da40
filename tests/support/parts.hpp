#pragma once

#include <calor/assembly.hpp>

#include <cmath>
#include <cstddef>
#include <vector>

namespace test {

inline constexpr calor::Box<2> all_around{{-9, -9}, {9, 9}};

constexpr calor::Material conducting(double k, double capacity = 1) { return {k, 1, capacity}; }

/// A rectangle, turned about the origin.
inline calor::Outline turned(const calor::Box<2>& box, double angle) {
  const auto at = [&](double x, double y) {
    return calor::Point<2>{x * std::cos(angle) - y * std::sin(angle),
                           x * std::sin(angle) + y * std::cos(angle)};
  };
  return calor::Outline{std::vector{at(box.low[0], box.low[1]), at(box.high[0], box.low[1]),
                                    at(box.high[0], box.high[1]), at(box.low[0], box.high[1])}};
}

/// Equal cells from `low` to `high`.
inline calor::GradedAxis cells_between(double low, double high, int cells) {
  std::vector<double> edges;
  for (int i = 0; i <= cells; ++i) edges.push_back(low + (high - low) * i / cells);
  return calor::GradedAxis{edges};
}

/// A plate with a heated insert behind a contact, a cooled bore, and a notch in the air.
template <class Matter>
calor::Assembly<2> bored_plate(const Matter& of_plate) {
  using namespace calor;
  Assembly<2> parts;
  parts.add_space("air", all_around, Convection{3.0, 20.0});
  parts.add_solid("plate", Box<2>{{0, 0}, {1, 0.6}}, of_plate);
  parts.add_solid("insert", Ball<2>{{0.72, 0.21}, 0.13}, conducting(30, 5));
  parts.add_space("bore", Ball<2>{{0.27, 0.31}, 0.16}, Convection{40.0, 5.0});
  parts.extend("air", Box<2>{{0.6, 0.45}, {1, 0.6}});
  parts.add_contact("plate", "insert", Contact{0.01});
  parts.add_heater("insert", 50.0);
  return parts;
}

/// It has 7 m^3 of solid, and finer blocks in one corner.
inline calor::Assembly<3> spotted_block() {
  calor::Assembly<3> parts;
  parts.add_solid("block", calor::Box<3>{{0, 0, 0}, {4, 2, 1}}, conducting(1));
  parts.add_space("hole", calor::Box<3>{{3, 0, 0}, {4, 1, 1}}, calor::Insulated{});
  parts.refine(calor::Box<3>{{0, 0, 0}, {0.2, 0.2, 0.2}}, calor::Grading{0.1, 0.1, 2});
  return parts;
}

/// Of 4 by 2 cells, for tests/tools/results.py.
inline calor::Body<2> notched_bar() {
  using namespace calor;
  Assembly<2> parts;
  parts.add_solid("bar", Box<2>{{0, 0}, {4, 2}}, conducting(1));
  parts.add_solid("<tip> °", Box<2>{{3, 0}, {4, 2}}, conducting(1));
  parts.add_space("notch", Box<2>{{1, 1}, {3, 2}}, Insulated{});
  return parts.mesh(Grid{Axis{4, 4}, Axis{2, 2}});
}

/// Of two fields that have NaN in the same cells. It is huge if they have not.
template <class First, class Second>
double largest_solid_difference(const First& first, const Second& second) {
  double largest = first.size() == second.size() ? 0 : 1e300;
  auto other = second.begin();
  for (const auto cell : first) {
    const auto value = static_cast<double>(*other++);
    const bool is_void = !calor::detail::is_finite(static_cast<double>(cell));
    if (is_void == calor::detail::is_finite(value)) return 1e300;
    if (!is_void) largest = std::max(largest, std::abs(static_cast<double>(cell) - value));
  }
  return largest;
}

}  // namespace test
