#pragma once

#include <calor/core/math.hpp>
#include <calor/core/search.hpp>
#include <calor/kernels/dense/extent.hpp>
#include <calor/kernels/functions/integral_table.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <vector>

namespace calor::detail {

/// One polynomial through the corners of a smooth table, as close to its line as that line is to
/// the property. It is read with vector instructions and no look-up.
class ChebyshevFit {
 public:
  /// Fits anew if the table has grown, in O(corners).
  void follow(const IntegralTable& table) {
    if (span_.holds(table.span()) || is_rough_) return;
    span_ = table.span();
    terms_ = 0;
    if (span_.width() <= 1e-6 * span_.size()) return;
    middle_ = (span_.low + span_.high) / 2;
    scale_ = 2 / span_.width();
    std::vector<double> corners{span_.low};
    table.for_each_corner(span_, [&](double x) { corners.push_back(x); });
    corners.push_back(span_.high);
    for (terms_ = 1; terms_ <= most_terms; ++terms_) {
      interpolate(table, corners);
      if (is_close(table, corners)) return find_reach();
    }
    terms_ = 0;
    is_rough_ = true;
  }

  [[nodiscard]] bool covers(const Interval& range) const {
    const double slack = 1e-11 * span_.size();  // for rounding
    return terms_ > 0 && Interval{span_.low - slack, span_.high + slack}.holds(range);
  }

  /// Writes the integrals at `x` from the middle of the span. Returns the range of `x`.
  Interval read(const double* x, std::size_t count, double* integrals) const {
    Extent extent;
    run<Reading>(x, count, integrals, &extent);
    return extent.range;
  }

  /// As `raise_integrals`, by a series in the move. Returns false if one is too long for that.
  bool raise(const double* x, const double* amounts, const double* sizes, double factor,
             std::size_t count, double* out, Extent& extent) const {
    Extent moves;
    run<Raising>(x, amounts, sizes, factor, count, out, &extent, &moves);
    return moves.range.size() <= reach_;
  }

 private:
  static constexpr std::size_t most_terms = 14;

  static constexpr std::size_t few_terms = 4;  // a cubic, as most handbooks give

  /// A copy that a loop can keep in registers. Its terms beyond the fit's are 0.
  template <std::size_t Terms>
  struct Polynomial {
    double middle;
    double scale;
    std::array<double, Terms> coefficients;
    std::array<double, Terms> integrated;

    template <class P>
    [[nodiscard]] CALOR_INLINE P scaled(const P& x) const {
      return (x - P::filled(middle)) * P::filled(scale);
    }
  };

  /// With a number of terms that is known at compile time, which unrolls Horner's rule.
  template <template <std::size_t> class Loop, std::size_t Terms = few_terms, class... Arguments>
  void run(const Arguments&... arguments) const {
    if constexpr (Terms < most_terms) {
      if (terms_ > Terms) return run<Loop, std::min(2 * Terms, most_terms)>(arguments...);
    }
    Polynomial<Terms> polynomial{middle_, scale_, {}, {}};
    std::copy_n(coefficients_.begin(), std::min(terms_, Terms), polynomial.coefficients.begin());
    std::copy_n(integrated_.begin(), std::min(terms_, Terms), polynomial.integrated.begin());
    run_vectorised<double>(InWholePacks<Loop<Terms>>{{polynomial, arguments...}});
  }

  template <std::size_t Terms>
  struct Reading {
    Polynomial<Terms> fit;
    const double* x;
    std::size_t count;
    double* integrals;
    Extent* extent;

    template <class P>
    CALOR_INLINE void run_with() const {
      PackedExtent<P> packed;
      for (std::size_t i = 0; i < count; i = next_pack<P>(i, count)) {
        packed.include(P::load(x + i));
        const P u = fit.scaled(P::load(x + i));
        P sum{};
        CALOR_UNROLL
        for (std::size_t k = 1; k <= Terms; ++k)
          sum = P::filled(fit.integrated[Terms - k]).plus_product(sum, u);
        (sum * u).store(integrals + i);
      }
      packed.add_to(*extent);
    }
  };

  template <std::size_t Terms>
  struct Raising {
    Polynomial<Terms> fit;
    const double* x;
    const double* amounts;
    const double* sizes;
    double factor;
    std::size_t count;
    double* out;
    Extent* extent;
    Extent* moves;

    template <class P>
    CALOR_INLINE void run_with() const {
      PackedExtent<P> packed;
      P longest{};
      for (std::size_t i = 0; i < count; i = next_pack<P>(i, count)) {
        const P u = fit.scaled(P::load(x + i));
        P value = P::filled(fit.coefficients.back());
        P slope{};  // by u
        P bend{};   // half the second derivative
        CALOR_UNROLL
        for (std::size_t k = 2; k <= Terms; ++k) {
          bend = slope.plus_product(bend, u);
          slope = value.plus_product(slope, u);
          value = P::filled(fit.coefficients[Terms - k]).plus_product(value, u);
        }
        const P inverse = P::filled(1) / (P::load(sizes + i) * value);
        const P straight = P::filled(factor) * P::load(amounts + i) * inverse;
        const P in_u = straight * P::filled(fit.scale);
        const P per_value = in_u * P::load(sizes + i) * inverse;
        const P first = slope * per_value;
        const P series =
            P::filled(1)
                .plus_product(first, P::filled(-0.5).plus_product(P::filled(0.5), first))
                .plus_product(bend * per_value, in_u * P::filled(-1.0 / 3));
        const P moved = P::load(x + i).plus_product(straight, series);
        moved.store(out + i);
        packed.include(moved);
        longest = longest.greater(straight).greater(P{} - straight);
      }
      packed.add_to(*extent);
      for (const double lane : longest.split()) moves->range.include(lane);
    }
  };

  /// At the corners next to Chebyshev's points, since corners lie on the property itself.
  void interpolate(const IntegralTable& table, const std::vector<double>& corners) {
    std::array<double, most_terms> places{};
    std::array<double, most_terms> differences{};
    const auto count = static_cast<double>(terms_);
    for (std::size_t i = 0; i < terms_; ++i) {
      double x = middle_ - std::cos(pi * (static_cast<double>(i) + 0.5) / count) / scale_;
      const double corner = corners[count_below({corners.data(), corners.size() - 1}, x)];
      if ((corner - x) * scale_ < 1 / (count * count)) x = corner;
      places[i] = (x - middle_) * scale_;
      differences[i] = table.at(x).value;
      for (std::size_t j = 0; j < i; ++j)
        differences[i] = (differences[i] - differences[j]) / (places[i] - places[j]);
    }
    coefficients_ = {};
    for (std::size_t i = terms_; i-- > 0;) {
      for (std::size_t k = terms_; k-- > 0;)
        coefficients_[k] =
            (k > 0 ? coefficients_[k - 1] : differences[i]) - places[i] * coefficients_[k];
    }
    for (std::size_t k = 0; k < terms_; ++k)
      integrated_[k] = coefficients_[k] / static_cast<double>(k + 1) / scale_;
  }

  [[nodiscard]] bool is_close(const IntegralTable& table,
                              const std::vector<double>& corners) const {
    const auto is_close_at = [&](double x) {
      double value = 0;
      for (std::size_t k = terms_; k-- > 0;)
        value = value * (x - middle_) * scale_ + coefficients_[k];
      return std::abs(value - table.at(x).value) <= 2e-7 * value;
    };
    for (int i = 0; i <= 256; ++i) {
      if (!is_close_at(span_.low + span_.width() * i / 256)) return false;
    }
    return std::all_of(corners.begin(), corners.end(), is_close_at);
  }

  /// The series leaves out the cube of a move over the distance in which the polynomial doubles.
  void find_reach() {
    double pace = 1e-100;  // by u
    for (std::size_t i = 0; i <= 64; ++i) {
      std::array<double, 4> taylor{};
      const double u = static_cast<double>(i) / 32 - 1;
      for (std::size_t k = terms_; k-- > 0;) {
        for (std::size_t order = 3; order > 0; --order)
          taylor[order] = taylor[order] * u + taylor[order - 1];
        taylor[0] = taylor[0] * u + coefficients_[k];
      }
      pace = std::max({pace, std::abs(taylor[1] / taylor[0]),
                       std::sqrt(std::abs(taylor[2] / taylor[0])),
                       std::cbrt(std::abs(taylor[3] / taylor[0]))});
    }
    reach_ = 4e-3 / (pace * scale_);
  }

  Interval span_;
  bool is_rough_ = false;  // and so is any wider table
  std::size_t terms_ = 0;  // none if there is no fit
  double middle_ = 0;
  double scale_ = 0;                               // u = (x - middle) * scale runs from -1 to 1
  double reach_ = 0;                               // the longest move
  std::array<double, most_terms> coefficients_{};  // of the powers of u
  std::array<double, most_terms> integrated_{};    // of those from the first on
};

}  // namespace calor::detail
