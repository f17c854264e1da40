#pragma once

#include <calor/core/interval.hpp>
#include <calor/core/math.hpp>
#include <calor/fit/inverse/input_jumps.hpp>
#include <calor/fit/inverse/likeliest_prior.hpp>

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

// The likeliest prior is seldom the only plausible one: a record cannot show that an input is
// constant or straight, only that it moves little. So the mean square error is averaged over the
// priors' spreads and kinds, each by its evidence (Bayesian model averaging).
namespace calor::detail {

/// A deep sensor may have placed a jump a few readings off, so its neighbours may hold it too.
inline std::vector<Series> with_neighbours(const std::vector<Series>& sizes) {
  constexpr std::size_t reach = 2;
  std::vector<Series> wider = sizes;
  for (std::size_t j = 0; j < sizes.size(); ++j) {
    for (std::size_t k = 0; k < sizes[j].size(); ++k) {
      const IndexRange nearby = readings_around(k, reach, sizes[j].size());
      for (std::size_t i = nearby.begin; i < nearby.end; ++i)
        wider[j][k] = std::max(wider[j][k], sizes[j][i] / (i == k ? 1 : 2));
    }
  }
  return wider;
}

/// Finds the root of the mean square error of `values`. It changes the jumps that the smoother
/// allows.
class DeviationSearch {
 public:
  DeviationSearch(InputSmoother& smoother, const SensedSystem& sensed, const Readings& readings,
                  const std::vector<Series>& values)
      : smoother_{smoother}, scales_{sensed.scales}, readings_{readings}, values_{values} {}

  std::vector<Series> of(const JumpingPriors& found) {
    const Matrix squares = averaged_squares(found);
    std::vector<Series> deviations;
    deviations.reserve(values_.size());
    for (const auto column : squares.colwise()) deviations.push_back(to_list(column.cwiseSqrt()));
    return deviations;
  }

 private:
  static constexpr double least_chance = 1e-3;  // for which a rival prior is worth its passes

  /// One input's kind of prior, with a mean of its plausible spreads and the surprise of them
  /// all.
  struct Kind {
    InputPrior prior;
    double surprise = 0;
  };

  /// Sums over spreads, on either side of `start`. Before any reading they follow Gelman's
  /// half-Cauchy law, which is even up to more than the input's size, and so does not favour 0.
  Kind over_spreads(Priors priors, std::size_t input, InputPrior start) {
    constexpr double ratio = 1.6;  // of one spread to the next
    constexpr int most_steps = 5 * most_decades;
    constexpr double negligible = 9;  // more surprise than the least, for a weight of 1 %
    const double wide = first_doubt * scales_[input] * (start.is_smooth ? smooth_over_rough : 1);
    std::vector<Kind> tried;
    double least = unbounded;
    for (const int way : {1, -1}) {
      for (int step = way > 0 ? 0 : 1; step < most_steps; ++step) {
        priors[input] = {start.is_smooth, start.spread * std::pow(ratio, way * step)};
        const double share = priors[input].spread / wide;
        const double surprise = smoother_.surprise(priors) + 2 * std::log(share + 1 / share);
        if (surprise >= least + negligible) break;
        tried.push_back({priors[input], surprise});
        least = std::min(least, surprise);
      }
    }
    if (tried.empty()) return {start, unbounded};
    double weights = 0;
    double roots = 0;  // A smooth input's variance grows as the root of its spread.
    for (const auto& [prior, surprise] : tried) {
      const double weight = std::exp((least - surprise) / 2);
      weights += weight;
      roots += weight * std::sqrt(prior.spread);
    }
    return {{start.is_smooth, square(roots / weights)}, least - 2 * std::log(weights)};
  }

  /// A smooth prior pays for the wide doubt of its first slope, which is arbitrary (Lindley's
  /// paradox). That must not rule it out, so a rival pays only for a slope as large as its spread.
  [[nodiscard]] double chance_of(const Kind& rival, const Kind& likelier, std::size_t input) const {
    const double too_wide = rival.prior.is_smooth
                                ? std::max(1.0, first_doubt * scales_[input] / rival.prior.spread)
                                : 1;
    const double odds = too_wide * std::exp((likelier.surprise - rival.surprise) / 2);
    return odds / (1 + odds);
  }

  /// Over each input's spreads and kinds, while the others keep theirs. A rival kind counts only
  /// where it adds to the error, since the shares of several inputs could otherwise leave none.
  Matrix averaged_squares(const JumpingPriors& found) {
    smoother_.allow(jumps_of(found.sizes, readings_.times));
    Priors likelier;
    std::vector<std::pair<InputPrior, double>> rivals;  // with their chances
    for (std::size_t j = 0; j < values_.size(); ++j) {
      const InputPrior own = found.walk.priors[j];
      const double to_other = own.is_smooth ? 1 / smooth_over_rough : smooth_over_rough;
      Kind first = over_spreads(found.walk.priors, j, own);
      Kind second = over_spreads(found.walk.priors, j, {!own.is_smooth, to_other * own.spread});
      if (second.surprise < first.surprise) std::swap(first, second);
      likelier.push_back(first.prior);
      rivals.emplace_back(second.prior, chance_of(second, first, j));
    }
    smoother_.allow(jumps_of(with_neighbours(found.sizes), readings_.times));
    const Matrix usual = squares_under(likelier);
    Matrix squares = usual;
    for (std::size_t j = 0; j < rivals.size(); ++j) {
      const auto [rival, chance] = rivals[j];
      Priors priors = likelier;
      priors[j] = rival;
      if (chance > least_chance) squares += chance * (squares_under(priors) - usual).cwiseMax(0);
    }
    return squares;
  }

  /// The mean square errors if those priors are right, with a column for each input.
  Matrix squares_under(const Priors& priors) {
    const InputSmoother::Result fit = smoother_.smoothed(priors);
    // Noise that is understated shows in the innovations.
    const double excess = std::max(1.0, to_vector(fit.innovations).squaredNorm() /
                                            static_cast<double>(count_finite(readings_.values)));
    const std::vector<Series> deviations = smoother_.deviations(priors);
    Matrix squares(to_index(readings_.times.size()), to_index(priors.size()));
    for (std::size_t j = 0; j < priors.size(); ++j) {
      squares.col(to_index(j)) = excess * to_vector(deviations[j]).cwiseAbs2() +
                                 (to_vector(values_[j]) - to_vector(fit.inputs[j])).cwiseAbs2();
    }
    return squares;
  }

  InputSmoother& smoother_;
  const std::vector<double>& scales_;
  const Readings& readings_;
  const std::vector<Series>& values_;
};

}  // namespace calor::detail
