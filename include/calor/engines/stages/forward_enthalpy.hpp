#pragma once

#include <calor/core/checks.hpp>
#include <calor/engines/stages/engine.hpp>
#include <calor/network/nonlinear/balance.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>
#include <vector>

namespace calor::detail {

/// The second of a forward step's two passes on a nonlinear network, after that which finds the
/// potentials. Each row gets its power, and at once the temperatures that this brings.
class ForwardEnthalpy {
 public:
  ForwardEnthalpy(const Network& network, const Balance& balance, const Buffer<double>& sizes)
      : tasks_{balance.links.tasks()},
        ranges_{network, tasks_.size()},
        states_(tasks_.size()),
        fits_(network.variable_materials.size()),
        is_smooth_(fits_.size()) {
    for (const Rows& box : balance.links.layout().boxes())
      size_repeats_.emplace_back(std::span{&sizes[box.first], box.count * box.length}, box.length);
  }

  /// The balance must be prepared at the term's field. `may_smooth` admits the tables' Chebyshev
  /// fits. Returns the range of `out`.
  Interval step(const Network& network, Balance& balance, const Buffer<double>& sizes,
                const StageTerm<double>& term, const Interval& allowed, bool may_smooth,
                double* out) {
    for (std::size_t number = 0; number < fits_.size(); ++number) {
      if (may_smooth) fits_[number].follow(*balance.tables.enthalpy(variable_substance(number)));
      is_smooth_[number] =
          may_smooth && fits_[number].covers(balance.touched[number].cells) ? 1 : 0;
    }
    states_.assign(states_.size(), State::open);
    while (true) {
      run_tasks(tasks_.size(), network.cells(), [&](std::size_t task) {
        if (states_[task] == State::open) run_task(network, balance, sizes, term, task, out);
      });
      for (std::size_t task = 0; task < states_.size(); ++task) {
        if (states_[task] != State::not_finite) continue;
        const IndexRange cells = tasks_[task].cells();
        for (std::size_t i = cells.begin; i < cells.end; ++i)
          require_finite(out[i], "a cell's temperature");
      }
      const Interval range = balance.note_cells(ranges_);
      if (!balance.tables.grow(balance.touched, allowed, false)) return range;
    }
  }

 private:
  /// A task stays open if it went beyond the tables, which may then grow.
  enum class State : unsigned char { open, done, not_finite };

  void run_task(const Network& network, const Balance& balance, const Buffer<double>& sizes,
                const StageTerm<double>& term, std::size_t task, double* out) {
    const Rows& rows = tasks_[task];
    const double* const box_sizes = &sizes[balance.links.layout().boxes()[rows.box].first];
    State state = State::done;
    ranges_.clear(task);
    for (std::size_t i = 0; i < rows.count; ++i) {
      const Rows row = rows.part(i, 1);
      const double* const row_sizes =
          box_sizes + size_repeats_[row.box].start_of(row.in_box, row.length);
      balance.write_power(row, out);
      for_each_stretch(
          network, row.cells(),
          [&](const Substance& substance, std::size_t first, std::size_t count) {
            std::array<double, readings_at_once> power;  // NOLINT(*-member-init): written first
            std::copy_n(out + first, count, power.begin());
            const Extent extent =
                warm(balance.tables, substance, term.field + first, power.data(),
                     row_sizes + (first - row.first), term.rate, count, out + first);
            ranges_.include(task, substance, extent.range);
            if (!extent.is_finite()) state = State::not_finite;
          });
    }
    for (std::size_t material = 0; material < balance.touched.size(); ++material) {
      if (state == State::done &&
          !balance.tables.span_of(material).holds(ranges_.of(task, material)))
        state = State::open;
    }
    states_[task] = state;
  }

  Extent warm(const PropertyTables& tables, const Substance& substance, const double* from,
              const double* power, const double* sizes, double step, std::size_t count,
              double* to) const {
    if (!substance.variable) {
      for_each_pack<double, compiled_lanes<double>>(
          0, count, [=]<class P>(const P&, std::size_t i) {
            (P::load(from + i) + P::filled(step) * P::load(power + i) / P::load(sizes + i))
                .store(to + i);
          });
      return extent_of(to, count);
    }
    const ChebyshevFit& fit = fits_[*substance.variable];
    if (Extent extent; is_smooth_[*substance.variable] != 0 &&
                       fit.raise(from, power, sizes, step, count, to, extent) &&
                       fit.covers(extent.range))
      return extent;
    raise_integrals(*tables.enthalpy(substance), from, power, sizes, step, count, to);
    return extent_of(to, count);
  }

  std::vector<Rows> tasks_;
  std::vector<RepeatedRows> size_repeats_;  // by box
  TaskRanges ranges_;
  std::vector<State> states_;       // by task
  std::vector<ChebyshevFit> fits_;  // of the enthalpies
  std::vector<char> is_smooth_;     // in this step
};

}  // namespace calor::detail
