#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <numbers>
#include <vector>

#include "support/systems.hpp"

namespace test {

/// A box of cells with two inputs and three outputs, solved plainly in `long double`. The inputs
/// are the temperature beyond the low x face and the power into one cell. The outputs are that
/// cell's temperature, another's, and the heat that enters through that face.
struct StiffBody {
  using Wide = std::complex<long double>;
  using Gains = std::array<std::array<Wide, 2>, 3>;

  calor::detail::SparseNetwork network{{}, {}, {}, calor::detail::SparseNetwork::Kind::linearised};
  std::vector<double> face;  // each cell's tie to the first input
  std::size_t heated = 0;
  std::size_t probed = 0;
  bool is_skewed = false;

  /// Layers along x from 1 nm to 10 cm a cell, with inclusions. With a `skew`, each link conducts
  /// that much more one way or the other.
  StiffBody(Random& random, std::array<std::size_t, 3> shape, double skew = 0)
      : is_skewed{skew > 0} {
    const std::size_t slab = shape[1] * shape[2];
    const std::size_t size = shape[0] * slab;
    const double side = random.log_between(1e-4, 1e-1);
    std::vector<double> widths;
    std::vector<double> conductivities;
    for (double width = 0, k = 0, heat = 0; widths.size() < size;) {
      if (widths.empty() || random.count(0, shape[0] / 3) == 0) {
        width = random.log_between(1e-9, 1e-1);
        k = random.log_between(0.02, 400);
        heat = random.log_between(1e3, 4e6);
      }
      for (std::size_t i = 0; i < slab; ++i) {
        widths.push_back(width);
        conductivities.push_back(random.count(0, 9) == 0 ? random.log_between(0.02, 400) : k);
        network.capacity.push_back(heat * width * side * side);
      }
    }
    const auto half = [&](std::size_t cell, bool is_along) {
      return (is_along ? widths[cell] / (side * side) : 1 / widths[cell]) / 2 /
             conductivities[cell];
    };
    const auto film = [&] {
      return random.count(0, 2) == 0 ? 0 : 1 / random.log_between(0.1, 1e5);
    };
    const double low = film() / (side * side);
    const double high = random.count(0, 1) == 0 ? film() / (side * side) : -1;
    face.resize(size);
    for (std::size_t cell = 0; cell < size; ++cell) {
      const auto link = [&](std::size_t other, bool is_along) {
        const double both = 1 / (half(cell, is_along) + half(other, is_along));
        network.links.push_back({cell, other, both, both * (1 + skew * random.between(-1, 1))});
      };
      if (cell + slab < size) link(cell + slab, true);
      if (cell % slab + shape[2] < slab) link(cell + shape[2], false);
      if (cell % shape[2] + 1 < shape[2]) link(cell + 1, false);
      if (cell < slab) face[cell] = 1 / (low + half(cell, true));
      const bool is_cooled = cell + slab >= size && cell >= slab && high >= 0;
      network.ground.push_back(is_cooled ? 1 / (high + half(cell, true)) : face[cell]);
    }
    heated = random.count(0, size - 1);
    probed = random.count(0, size - 1);
  }

  [[nodiscard]] calor::detail::Ports ports() const {
    using calor::detail::to_index;
    calor::detail::Ports all{to_index(face.size()),
                             {{to_index(heated), 1, 1 / network.capacity[heated]}},
                             {{0, to_index(heated), 1.0}, {1, to_index(probed), 1.0}},
                             calor::detail::Matrix::Zero(3, 2)};
    for (std::size_t cell = 0; cell < face.size(); ++cell) {
      all.b.emplace_back(to_index(cell), 0, face[cell] / network.capacity[cell]);
      all.c.emplace_back(2, to_index(cell), -face[cell]);
      all.d(2, 0) += face[cell];
    }
    return all;
  }

  [[nodiscard]] calor::LadderSystem as_ladder() const {
    calor::detail::Ladder ladder{network.capacity, {face[0]}};
    for (const auto& link : network.links) ladder.link.push_back(link.forward);
    ladder.link.push_back(network.ground.back());
    return {ladder, ports()};
  }

  [[nodiscard]] calor::NetworkSystem as_network() const {
    calor::detail::SparseNetwork symmetric{network.capacity, network.ground, {}};
    for (const auto& link : network.links)
      symmetric.links.push_back({link.first, link.second, link.forward});
    return {symmetric, ports()};
  }

  [[nodiscard]] calor::LinearisedSystem as_linearised() const { return {network, ports()}; }

  /// Gaussian elimination in the cells' order. Each pivot comes from its column's sum, which is
  /// carried along, since 64 bits would not cover the cancellation either.
  struct Elimination {
    std::size_t reach = 0;
    std::vector<Wide> band;
    std::vector<Wide> pivots;

    Wide& at(std::size_t i, std::size_t j) { return band[i * 2 * reach + reach + j]; }

    Elimination(const StiffBody& body, Wide s) {
      const std::size_t size = body.face.size();
      for (const auto& link : body.network.links) reach = std::max(reach, link.second - link.first);
      band.resize(size * (2 * reach + 1));
      for (const auto& link : body.network.links) {
        at(link.second, link.first) = static_cast<long double>(link.forward);
        at(link.first, link.second) = static_cast<long double>(link.backward);
      }
      std::vector<Wide> sums;
      sums.reserve(size);
      for (std::size_t i = 0; i < size; ++i)
        sums.push_back(wide(body.network.ground[i]) + s * wide(body.network.capacity[i]));
      for (std::size_t k = 0; k < size; ++k) {
        pivots.push_back(sums[k]);
        for (std::size_t i = k + 1; i < end(k, size); ++i) pivots[k] += at(i, k);
        for (std::size_t j = k + 1; j < end(k, size); ++j) {
          const Wide share = at(k, j) / pivots[k];
          sums[j] += share * sums[k];
          for (std::size_t i = k + 1; i < end(k, size); ++i) at(i, j) += share * at(i, k);
        }
      }
    }

    [[nodiscard]] std::size_t end(std::size_t k, std::size_t size) const {
      return std::min(size, k + reach + 1);
    }

    std::vector<Wide> solved(std::vector<Wide> x) {
      for (std::size_t k = 0; k < x.size(); ++k) {
        for (std::size_t i = k + 1; i < end(k, x.size()); ++i) x[i] += at(i, k) * x[k] / pivots[k];
      }
      for (std::size_t k = x.size(); k-- > 0;) {
        for (std::size_t j = k + 1; j < end(k, x.size()); ++j) x[k] += at(k, j) * x[j];
        x[k] /= pivots[k];
      }
      return x;
    }
  };

  static long double wide(double value) { return static_cast<long double>(value); }

  /// The heat that enters is what is stored and what leaves elsewhere, less the power put in.
  [[nodiscard]] Gains gains(Wide s) const {
    Elimination elimination{*this, s};
    Gains all{};
    for (std::size_t input = 0; input < 2; ++input) {
      std::vector<Wide> x(face.size());
      if (input == 0) x.assign(face.begin(), face.end());
      if (input == 1) x[heated] = 1;
      x = elimination.solved(x);
      all[0][input] = x[heated];
      all[1][input] = x[probed];
      for (std::size_t i = 0; i < x.size(); ++i) {
        const Wide kept = s * wide(network.capacity[i]) + wide(network.ground[i] - face[i]);
        all[2][input] += (input == 0 ? kept : -wide(face[i])) * x[i];
      }
    }
    return all;
  }

  [[nodiscard]] Eigen::MatrixXcd gains_at(double omega) const {
    const Gains all = gains({0, wide(omega)});
    Eigen::MatrixXcd matrix(3, 2);
    for (std::size_t i = 0; i < 6; ++i) {
      matrix(static_cast<Eigen::Index>(i / 2), static_cast<Eigen::Index>(i % 2)) =
          static_cast<std::complex<double>>(all[i / 2][i % 2]);
    }
    return matrix;
  }

  /// After a unit step (1) or ramp (2) of each input, by Abate and Valko's fixed Talbot contour.
  [[nodiscard]] Eigen::MatrixXd response_at(double time, int integrations) const {
    constexpr int points = 20;
    const long double radius = 2 * points / (5 * wide(time));
    std::array<long double, 6> sums{};
    for (int k = 0; k < points; ++k) {
      const long double angle = k * std::numbers::pi_v<long double> / points;
      const long double cotangent = k == 0 ? 0 : 1 / std::tan(angle);
      const Wide s = k == 0 ? radius : radius * angle * Wide{cotangent, 1};
      const Wide weight = k == 0 ? 0.5L : Wide{1, angle + (angle * cotangent - 1) * cotangent};
      const Wide factor =
          radius / points * weight * std::exp(s * wide(time)) / (integrations == 1 ? s : s * s);
      const Gains all = gains(s);
      for (std::size_t i = 0; i < 6; ++i) sums[i] += (factor * all[i / 2][i % 2]).real();
    }
    Eigen::MatrixXd matrix(3, 2);
    for (std::size_t i = 0; i < 6; ++i)
      matrix(static_cast<Eigen::Index>(i / 2), static_cast<Eigen::Index>(i % 2)) =
          static_cast<double>(sums[i]);
    return matrix;
  }

  /// By Sylvester's law, the count of negative pivots. It needs real poles.
  [[nodiscard]] std::size_t rates_below(double rate) const {
    const Elimination elimination{*this, -wide(rate)};
    return static_cast<std::size_t>(
        std::ranges::count_if(elimination.pivots, [](Wide pivot) { return pivot.real() < 0; }));
  }
};

}  // namespace test
