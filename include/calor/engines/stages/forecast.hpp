#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/machine/blocks.hpp>
#include <calor/kernels/machine/buffer.hpp>
#include <calor/kernels/machine/live_runs.hpp>
#include <calor/schemes/scheme.hpp>

#include <algorithm>
#include <array>
#include <cstddef>

namespace calor::detail {

/// A first guess for an implicit stage, from what the same stage changed in the last two steps of
/// the same length. A small body gets none: it is solved by factors, which gain nothing from it.
class Forecast {
 public:
  /// field = from + the expected change. `stage` tells the stages of a step apart. Returns whether
  /// a change is expected.
  template <class Real>
  bool guess(std::size_t stage, double weight, const Real* from, std::size_t cells, double* field,
             const LiveRuns& live = {}) {
    past_ = stage;
    Past& past = pasts_[stage];
    if (std::abs(weight - past.weight) > 1e-6 * weight) past.count = 0;
    past.weight = weight;
    live.for_each(cells, [&, latest = past.changes[0].data(),
                          before = past.changes[past.count > 1 ? 1 : 0].data()](IndexRange part) {
      if (past.count == 0) std::copy(from + part.begin, from + part.end, field + part.begin);
      for (std::size_t i = part.begin; past.count > 0 && i < part.end; ++i)
        field[i] = static_cast<double>(from[i]) + static_cast<double>(2 * latest[i] - before[i]);
    });
    return past.count > 0;
  }

  /// Takes in the answer to the last guess.
  template <class Real>
  void learn(const Real* from, std::size_t cells, const double* field, const LiveRuns& live = {}) {
    if (cells <= small_body) return;
    Past& past = pasts_[past_];
    past.changes[0].swap(past.changes[1]);
    for (Buffer<float>& each : past.changes) each.resize(cells);
    past.count = std::min<std::size_t>(past.count + 1, 2);
    live.for_each(cells, [&, latest = past.changes[0].data()](IndexRange part) {
      for (std::size_t i = part.begin; i < part.end; ++i)
        latest[i] =
            static_cast<float>(std::clamp(field[i] - static_cast<double>(from[i]), -1e37, 1e37));
    });
  }

  /// After a stage that failed.
  void forget() {
    for (Past& past : pasts_) past.count = 0;
  }

 private:
  struct Past {
    double weight = 0;
    std::size_t count = 0;
    std::array<Buffer<float>, 2> changes;  // the latest first
  };

  std::array<Past, Stage::max_terms + 1> pasts_;
  std::size_t past_ = 0;
};

}  // namespace calor::detail
