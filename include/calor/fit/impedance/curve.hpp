#pragma once

#include <calor/core/math.hpp>
#include <calor/fit/impedance/entry_points.hpp>
#include <calor/kernels/dense/decompositions.hpp>
#include <calor/kernels/dense/orthogonal_factors.hpp>

#include <algorithm>
#include <cstddef>
#include <numbers>
#include <vector>

namespace calor::detail {

/// A measured impedance, checked, and condensed to a few weighted points in each decade of time.
/// Any sum of lags has the same sum of squares on those as on all the rows, but for a constant, so
/// a fit costs no more for a million rows than for a hundred.
class ImpedanceCurve {
 public:
  /// No noise counts as finer than the share `finest` of the largest impedance.
  ImpedanceCurve(const MeasuredImpedance& measured, double finest) : measured_{measured} {
    find_rows();
    for (const std::size_t row : rows_) highest = std::max(highest, measured.values[row]);
    least_noise_ = finest * highest;
    check_falls();
    first_time = measured.times[rows_.front()];
    last_time = measured.times[rows_.back()];
    for (auto begin = rows_.begin(); begin != rows_.end();) {
      const double limit = bin_ratio * measured.times[*begin];
      const auto end = std::find_if(begin, rows_.end(),
                                    [&](std::size_t row) { return measured.times[row] > limit; });
      condense({begin, end});
      begin = end;
    }
  }

  /// The weighted rise of a lag of 1 K/W, at each point.
  [[nodiscard]] Vector rise(double time_constant) const {
    Vector column = to_vector(weights);
    for (std::size_t i = 0; i < times.size() && times[i] < settled * time_constant; ++i)
      column[to_index(i)] *= -std::expm1(-times[i] / time_constant);
    return column;
  }

  /// Its slope by the logarithm of the time constant, from that `rise`.
  [[nodiscard]] Vector slope(double time_constant, const Vector& rise) const {
    Vector column = Vector::Zero(to_index(times.size()));
    for (std::size_t i = 0; i < times.size() && times[i] < settled * time_constant; ++i)
      column[to_index(i)] = (rise[to_index(i)] - weights[i]) * times[i] / time_constant;
    return column;
  }

  [[nodiscard]] double rows() const { return static_cast<double>(rows_.size()); }

  /// The rows' mean square error, in units of their noise, or 1 if that is more. `cost` is the sum
  /// of squares on the points.
  [[nodiscard]] double variance(double cost) const {
    return std::max(1.0, (cost + scatter_) / rows());
  }

  /// Checks a fit against every row. Twice the noise is allowed, since few know theirs better.
  void require_met_by(const Foster& network) const {
    double squares = 0;
    double worst = 0;
    std::size_t worst_row = 0;
    for (const std::size_t row : rows_) {
      double excess = measured_.values[row];
      for (std::size_t i = 0; i < network.resistances.size(); ++i) {
        const double ratio = measured_.times[row] / network.time_constants[i];
        excess += network.resistances[i] * (ratio < settled ? std::expm1(-ratio) : -1);
      }
      squares += square(excess / noise_at(row));
      if (std::abs(excess) / noise_at(row) <= std::abs(worst)) continue;
      worst = excess / noise_at(row);
      worst_row = row;
    }
    if (squares <= 4 * rows() + 16 && std::abs(worst) <= 2 * by_chance()) return;
    fail("no positive terms meet the impedance within its noise: the best are off by ",
         Rounded{std::sqrt(squares / rows()), 2}, " times the noise, and row ", worst_row, ", at ",
         measured_.times[worst_row], " s, by ", Rounded{worst * noise_at(worst_row), 3},
         " K/W. Give more noise, or make stray rows NaN. The curve must be that of the heated "
         "place ",
         "itself, from the moment of switching");
  }

  // The points, by rising time. A weight is one over a noise.
  std::vector<double> times;
  std::vector<double> weights;
  std::vector<double> values;  // weighted

  double first_time = 0;  // of the rows that are used
  double last_time = 0;
  double highest = 0;

 private:
  static constexpr double settled = 37;  // time constants, after which a lag is 1 to rounding
  /// Over this ratio of times, that many points hold a lag to about 1e-9.
  static constexpr double bin_ratio = 2;
  static constexpr Index bin_points = 7;

  [[nodiscard]] double noise_at(std::size_t row) const {
    return std::max(measured_.noises[row], least_noise_);
  }

  /// The deviations that Gaussian noise passes in about one such record of 10^5.
  [[nodiscard]] double by_chance() const { return std::sqrt(2 * std::log(1e4 * rows())); }

  /// A row at the time 0 says nothing of any lag.
  void find_rows() {
    const auto& [all_times, all_values, noises] = measured_;
    if (all_times.size() != all_values.size())
      fail("there are ", all_times.size(), " times, but ", all_values.size(), " impedances");
    for (std::size_t row = 0; row < all_times.size(); ++row) {
      const double time = all_times[row];
      if (!is_finite(time) || time < 0) {
        fail("the times count from the switching, so they must be finite and not negative, but ",
             "row ", row, " has ", time, " s");
      }
      if (row > 0 && time < all_times[row - 1])
        fail("the times must rise, but row ", row, " has ", time, " s after ", all_times[row - 1]);
      if (is_infinite(all_values[row])) fail("row ", row, " is infinite; a gap is NaN");
      if (time > 0 && is_finite(all_values[row])) rows_.push_back(row);
    }
    if (rows_.empty() || all_times[rows_.front()] == all_times[rows_.back()])
      fail("an impedance needs values at two times after 0 at least");
    if (all_times[rows_.front()] < 1e-20 * all_times[rows_.back()]) {
      fail("the times span over 20 decades: row ", rows_.front(), " has ", all_times[rows_.front()],
           " s");
    }
  }

  void check_falls() const {
    const std::vector<double>& all = measured_.values;
    const double margin = by_chance();
    std::size_t peak = rows_.front();
    for (const std::size_t row : rows_) {
      if (all[row] + margin * noise_at(row) < all[peak] - margin * noise_at(peak)) {
        fail("the impedance falls by more than its noise: row ", row, ", at ", measured_.times[row],
             " s, has ", all[row], " K/W, after ", all[peak], " in row ", peak,
             ". Of a cooling curve, give (first temperature - temperature) / power");
      }
      if (all[row] - margin * noise_at(row) > all[peak] - margin * noise_at(peak)) peak = row;
    }
  }

  /// To the nodes of Gauss's quadrature for these rows, by Golub and Welsch's method. The values
  /// there are those of the least-squares polynomial in log time.
  void condense(const std::vector<std::size_t>& bin) {
    const double start = measured_.times[bin[0]];
    Vector logs(to_index(bin.size()));
    Vector row_weights(logs.size());
    Vector weighted(logs.size());
    for (Index i = 0; i < logs.size(); ++i) {
      const std::size_t row = bin[to_size(i)];
      logs[i] = std::log(measured_.times[row] / start);
      row_weights[i] = 1 / noise_at(row);
      weighted[i] = row_weights[i] * measured_.values[row];
    }
    const auto add = [&](double log, double weight, double value) {
      const auto place = std::ranges::upper_bound(times, start * std::exp(log)) - times.begin();
      times.insert(times.begin() + place, start * std::exp(log));
      weights.insert(weights.begin() + place, weight);
      values.insert(values.begin() + place, value);
    };
    if (logs.size() <= bin_points) {
      for (Index i = 0; i < logs.size(); ++i) add(logs[i], row_weights[i], weighted[i]);
      return;
    }
    Matrix basis = row_weights.normalized();
    for (Index degree = 1; degree < bin_points; ++degree)
      extend_basis(basis, logs.cwiseProduct(basis.col(basis.cols() - 1)), 1e-8);
    const auto [nodes, vectors] =
        eigensystem_of(product(basis.transpose(), logs.asDiagonal() * basis), true);
    for (Index j = 0; j < nodes.size(); ++j) {
      const Vector shape = basis * vectors.col(j).normalized();
      add(nodes[j].real(), shape.dot(row_weights), shape.dot(weighted));
    }
    remove_span(basis, weighted);
    scatter_ += weighted.squaredNorm();
  }

  const MeasuredImpedance& measured_;
  std::vector<std::size_t> rows_;  // that are used
  double least_noise_ = 0;
  double scatter_ = 0;  // the part of the rows' sum of squares that the points leave out
};

}  // namespace calor::detail
