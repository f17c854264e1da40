#pragma once

#include <calor/model.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <functional>
#include <vector>

#include "support/any_body.hpp"

namespace test {

inline calor::GradedAxis even(double length, int cells) {
  return calor::GradedAxis{calor::Axis{length, cells}};
}

/// Any linear body in 3D, as one type, with a heater. Its balance is written from the textbook in
/// long double, and shares no code with the library.
struct Block {
  std::array<calor::GradedAxis, 3> axes;
  std::function<calor::AnisotropicMaterial(calor::Point<3>)> material;
  std::array<Side, 6> sides{};
  double heating = 0;  // W/m^3, in the cell at the low corner

  [[nodiscard]] auto model() const {
    using namespace calor;
    const auto ends = [&](std::size_t axis) { return Ends{sides[2 * axis], sides[2 * axis + 1]}; };
    const auto corner = [&](std::size_t edge) {
      return Point<3>{axes[0].edge(edge), axes[1].edge(edge), axes[2].edge(edge)};
    };
    return Conduction{Grid{axes[0], axes[1], axes[2]}, material, ends(0), ends(1), ends(2)}
        .with_source(Within{corner(0), corner(1), heating});
  }

  struct Cell {
    long double power = 0;        // W
    long double conductance = 0;  // W/K
    long double capacity = 0;     // J/K
    long double supplied = 0;     // W, of the power
  };

  [[nodiscard]] std::vector<Cell> balance(const double* field, double time = 0) const {
    const calor::CellIndex<3> shape{axes[0].cells(), axes[1].cells(), axes[2].cells()};
    const std::array strides{shape[1] * shape[2], shape[2], std::size_t{1}};
    const auto wide = [](double value) { return static_cast<long double>(value); };
    std::vector<Cell> cells(shape[0] * strides[0]);
    std::vector<std::array<long double, 3>> halves(cells.size());  // K/W
    calor::detail::for_each_index(shape, [&](const calor::CellIndex<3>& at, std::size_t i) {
      const auto [k, density, heat] =
          material({axes[0].centre(at[0]), axes[1].centre(at[1]), axes[2].centre(at[2])});
      const long double volume =
          wide(axes[0].width(at[0]) * axes[1].width(at[1]) * axes[2].width(at[2]));
      const auto pass = [&](std::size_t cell, long double resistance, double from) {
        cells[cell].conductance += 1 / resistance;
        cells[cell].power += (wide(from) - wide(field[cell])) / resistance;
      };
      cells[i].capacity = volume * wide(density * heat);
      cells[i].power = i == 0 ? volume * wide(heating) : 0;
      for (std::size_t face = 0; face < 6; ++face) {
        const std::size_t axis = face / 2;
        const long double area = volume / wide(axes[axis].width(at[axis]));
        halves[i][axis] = volume / (2 * area * area * wide(k[axis]));
        if (at[axis] != face % 2 * (shape[axis] - 1)) continue;
        const Side& side = sides[face];
        if (side.film == 0) cells[i].power += area * wide(side.value(time));
        const long double film = side.film > 0 ? 1 / (area * wide(side.film)) : 0;
        if (side.film != 0) pass(i, halves[i][axis] + film, side.value(time));
      }
      cells[i].supplied = cells[i].power;
      for (std::size_t axis = 0; axis < 3; ++axis) {
        if (at[axis] == 0) continue;
        const std::size_t other = i - strides[axis];
        pass(i, halves[i][axis] + halves[other][axis], field[other]);
        pass(other, halves[i][axis] + halves[other][axis], field[i]);
      }
    });
    return cells;
  }

  /// The largest move in K that would balance a cell, after a backward step from `before`, or in
  /// the steady state if there is none.
  [[nodiscard]] double imbalance(const double* field, const double* before = nullptr,
                                 double step = 1) const {
    const std::vector<Cell> cells = balance(field);
    long double worst = 0;
    for (std::size_t i = 0; i < cells.size(); ++i) {
      const long double storage =
          before != nullptr ? cells[i].capacity / static_cast<long double>(step) : 0;
      const long double rise =
          before != nullptr ? static_cast<long double>(field[i] - before[i]) : 0;
      worst = std::max(
          worst, std::abs(cells[i].power - storage * rise) / (cells[i].conductance + storage));
    }
    return static_cast<double>(worst);
  }

  /// The net heat flow into the body, as a share of all that comes and goes.
  [[nodiscard]] double leak(const double* field) const {
    long double net = 0;
    long double all = 0;
    for (const Cell& cell : balance(field)) {
      net += cell.supplied;
      all += std::abs(cell.supplied);
    }
    return static_cast<double>(std::abs(net) / all);
  }

  /// The same body to 13 digits, but not a stack of layers.
  [[nodiscard]] Block flawed() const {
    Block copy = *this;
    copy.material = [*this](calor::Point<3> p) {
      calor::AnisotropicMaterial there = material(p);
      if (p[0] < axes[0].edge(1) && p[1] < axes[1].edge(1) && p[2] < axes[2].edge(1))
        there.density *= 1 + 1e-13;
      return there;
    };
    return copy;
  }
};

inline calor::AnisotropicMaterial of_conductivity(double k, double capacity = 1) {
  return {{k, k, k}, 1, capacity};
}

}  // namespace test
