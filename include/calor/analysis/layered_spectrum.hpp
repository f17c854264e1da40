#pragma once

#include <calor/core/append.hpp>
#include <calor/kernels/ladder/ladder_modes.hpp>
#include <calor/kernels/separable/eigenvalue_sums.hpp>
#include <calor/kernels/separable/layering.hpp>

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

namespace calor::detail {

/// The decay rates of a stack of layers, in 1/s. Each mode of the axes along the layers leaves a
/// ladder across them, all of whose rates rise with that mode's.
class LayeredSpectrum {
 public:
  explicit LayeredSpectrum(LayeredOperator stack)
      : stack_{std::move(stack)}, sums_{eigenvalue_sums(stack_.axes, stack_.across)} {
    std::sort(sums_.begin(), sums_.end());
  }

  [[nodiscard]] double slowest() const { return rate_of(sums_.front(), 0); }
  [[nodiscard]] double fastest() const { return rate_of(sums_.back(), layers() - 1); }

  [[nodiscard]] double largest_diagonal() const {
    double along = 0;
    for (std::size_t axis = 0; axis < 3; ++axis)
      along += axis == stack_.across ? 0 : stack_.axes[axis].largest_diagonal();
    return largest_diagonal_of(chain(), stack_.ground_at(along).data());
  }

  /// As `Spectrum::search_near`. For each mode across the layers it halves its way through the
  /// sums.
  template <class IsEnough>
  void search_near(double target, const IsEnough& is_enough) const {
    for (std::size_t mode = 0; mode < layers(); ++mode) {
      const auto above = std::partition_point(sums_.begin(), sums_.end(), [&](double sum) {
        return count_eigenvalues_below(chain(), target, stack_.ground_at(sum).data()) > mode;
      });
      if (above != sums_.begin() && is_enough(rate_of(above[-1], mode))) return;
      if (above != sums_.end() && is_enough(rate_of(*above, mode))) return;
      if (above == sums_.begin()) return;
    }
  }

  /// Costs O(cells * layers).
  [[nodiscard]] std::vector<double> all() const {
    std::vector<double> rates;
    for (const double sum : sums_) {
      const std::vector<double> line =
          modal_weights(chain(), {}, stack_.ground_at(sum).data()).values;
      append(rates, line);
    }
    return rates;
  }

 private:
  [[nodiscard]] const Ladder& chain() const { return stack_.axes[stack_.across].chain; }
  [[nodiscard]] std::size_t layers() const { return chain().size(); }
  [[nodiscard]] double rate_of(double sum, std::size_t mode) const {
    return ladder_eigenvalues(chain(), mode, mode + 1, stack_.ground_at(sum).data())[0];
  }

  LayeredOperator stack_;
  std::vector<double> sums_;  // of the eigenvalues along the layers, rising
};

}  // namespace calor::detail
