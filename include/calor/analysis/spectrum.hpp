#pragma once

#include <calor/core/math.hpp>
#include <calor/core/search.hpp>

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>

namespace calor::detail {

/// An operator whose eigenvalues can be had one at a time, in rising order.
template <class Type>
concept OrderedOperator = requires(const Type& axis, std::size_t mode, double value) {
  { axis.size() } -> std::same_as<std::size_t>;
  { axis.eigenvalue(mode) } -> std::same_as<double>;
  { axis.count_below(value) } -> std::same_as<std::size_t>;
  { axis.largest_diagonal() } -> std::same_as<double>;
};

/// The decay rates of a separable body, in 1/s. Each is a sum of one eigenvalue from each axis;
/// they are searched, never listed.
template <OrderedOperator Operator, std::size_t Dim>
class Spectrum {
 public:
  constexpr explicit Spectrum(const std::array<Operator, Dim>& axes) : axes_{axes} {
    std::array<double, Dim> lowest{};
    std::array<double, Dim> highest{};
    for (std::size_t axis = 0; axis < Dim; ++axis) {
      lowest[axis] = axes[axis].eigenvalue(0);
      highest[axis] = axes[axis].eigenvalue(axes[axis].size() - 1);
      order_[axis] = axis;
    }
    // The widest axis is searched first, which leaves the fewest candidates to the others.
    if constexpr (Dim > 1)
      std::ranges::sort(order_, {}, [&](std::size_t axis) { return lowest[axis] - highest[axis]; });
    for (std::size_t level = Dim; level-- > 0;) {
      least_[level] = least_[level + 1] + lowest[order_[level]];
      most_[level] = most_[level + 1] + highest[order_[level]];
    }
  }

  [[nodiscard]] constexpr double slowest() const { return least_[0]; }
  [[nodiscard]] constexpr double fastest() const { return most_[0]; }

  [[nodiscard]] constexpr double largest_diagonal() const {
    double sum = 0;
    for (const Operator& axis : axes_) sum += axis.largest_diagonal();
    return sum;
  }

  /// Offers `is_enough(rate)` some of the rates, until it returns true. Unless it does, the nearest
  /// rates below and above `target` are among them.
  template <class IsEnough>
  constexpr void search_near(double target, const IsEnough& is_enough) const {
    static_cast<void>(search<0>(target, 0, is_enough));
  }

 private:
  /// `sum` holds the eigenvalues chosen from the axes before `Level`.
  template <std::size_t Level, class IsEnough>
  [[nodiscard]] constexpr bool search(double target, double sum, const IsEnough& is_enough) const {
    const Operator& axis = axes_[order_[Level]];
    // Only for the modes from `first` to `last` can the later axes bridge the gap to the target.
    const std::size_t first = axis.count_below(target - sum - most_[Level + 1]);
    const std::size_t last =
        Level + 1 == Dim ? first : axis.count_below(target - sum - least_[Level + 1]);
    if (first > 0 && is_enough(sum + axis.eigenvalue(first - 1) + most_[Level + 1])) return true;
    if (last < axis.size() && is_enough(sum + axis.eigenvalue(last) + least_[Level + 1]))
      return true;
    if constexpr (Level + 1 < Dim) {
      for (std::size_t mode = first; mode < last; ++mode) {
        if (search<Level + 1>(target, sum + axis.eigenvalue(mode), is_enough)) return true;
      }
    }
    return false;
  }

  std::array<Operator, Dim> axes_;
  std::array<std::size_t, Dim> order_{};
  std::array<double, Dim + 1> least_{};  // of the axes from each level on
  std::array<double, Dim + 1> most_{};
};

}  // namespace calor::detail
