#pragma once

#include <calor/core/math.hpp>
#include <calor/core/search.hpp>
#include <calor/engines/runs/run.hpp>
#include <calor/engines/runs/step_inputs.hpp>
#include <calor/engines/stages/input_rates.hpp>
#include <calor/kernels/functions/phi_functions.hpp>
#include <calor/kernels/separable/modal_basis.hpp>
#include <calor/network/axis_operators.hpp>
#include <calor/schemes/standard.hpp>

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

namespace calor::detail {

/// Steps each mode of a separable body exactly, with its input linear in time.
template <class Real>
class ExponentialRun final : public Run<Real> {
  static constexpr std::size_t dimension = 3;

 public:
  ExponentialRun(SharedNetwork network, bool tracks_energy, const RunState<Real>& state)
      : network_{std::move(network)},
        basis_{layered_operator(*network_, "Exponential")},
        rates_{*network_},
        inputs_{state.inputs},
        origin_{static_cast<double>(state.field[state.field.size() / 2])},
        modes_(state.field.size()),
        drive_(modes_.size()),
        next_drive_(inputs_.is_constant() ? 0 : modes_.size()),
        mean_(tracks_energy ? modes_.size() : 0),
        changes_{basis_.rates()},
        spare_(std::same_as<Real, double> ? 0 : modes_.size()) {
    if (inputs_.is_constant()) load_drive(inputs_.at(state.inputs, line_between(0, 0), 0), drive_);
    if (tracks_energy) initial_energy_ = stored_energy(*network_, state.field.data());
  }

  [[nodiscard]] Run<Real>* clone() const override { return new ExponentialRun{*this}; }

  void advance(RunState<Real>& state, std::size_t count) override {
    take_single_steps(state.clock, count, state.clock.after(count), steps_of(state));
  }

  void run_until(RunState<Real>& state, const Stop& stop) override {
    run_single_steps(state.clock, stop, steps_of(state));
  }

  [[nodiscard]] EnergyAccount energy(const RunState<Real>& state) const override {
    require_tracking(!mean_.empty());
    return {stored_energy(*network_, state.field.data()) - initial_energy_, supplied_};
  }

  void restart(const RunState<Real>& state) override {
    inputs_.read_constants(state.inputs);
    if (inputs_.is_constant())
      load_drive(inputs_.at(state.inputs, line_between(0, 0), 0), drive_, false);
  }

  /// No step leaves anything in the modes for the next.
  Buffer<Real>& spare() override {
    if constexpr (std::same_as<Real, double>) {
      return modes_;
    } else {
      return spare_;
    }
  }

  void take_spare(RunState<Real>& state) override {
    if (!mean_.empty())
      initial_energy_ +=
          stored_energy(*network_, spare().data()) - stored_energy(*network_, state.field.data());
    state.field.swap(spare());
  }

  void mark(const RunState<Real>& state, Mark& mark) const override {
    mark.field.assign(state.field.begin(), state.field.end());
    mark.clock = state.clock;
    mark.supplied = supplied_;
  }

  void go_back(RunState<Real>& state, const Mark& mark) override {
    restore(state, mark);
    supplied_ = mark.supplied;
  }

 private:
  auto steps_of(RunState<Real>& state) {
    return [this, &state](std::size_t most, double length, double end) {
      return run_steps(state, most, length, end);
    };
  }

  void load_drive(const Moment& at, Buffer<double>& drive, bool may_allocate = true) {
    std::fill(drive.begin(), drive.end(), rates_.even_part(*network_, at, 1, origin_));
    rates_.add_rest(*network_, at, 1, origin_, drive.data());
    // Each face then drives all its cells alike.
    const bool is_sum = std::all_of(network_->sources.begin(), network_->sources.end(),
                                    [](const Source& source) { return source.is_everywhere; });
    if (inputs_.is_constant() && is_sum && may_allocate) return basis_.sum_to_modes(drive);
    basis_.to_modes(drive);
  }

  /// Constant inputs take all the steps as one. Others are followed from corner to corner.
  std::size_t run_steps(RunState<Real>& state, std::size_t most, double length, double end) {
    std::transform(state.field.begin(), state.field.end(), modes_.begin(),
                   [&](Real cell) { return static_cast<double>(cell) - origin_; });
    if (std::any_of(modes_.begin(), modes_.end(), [](double rise) { return rise != 0; }))
      basis_.to_modes(modes_);
    Supply supplied = supplied_;
    double now = state.clock.now();
    const auto ends_of = [&](const StepPlan& line) {
      return std::array{inputs_.at(state.inputs, line, 0), inputs_.at(state.inputs, line, 1)};
    };
    if (inputs_.is_constant())
      run_linear(ends_of(line_between(now, now)), static_cast<double>(most) * length, drive_,
                 supplied);
    for (bool is_loaded = false; !inputs_.is_constant() && now < end; drive_.swap(next_drive_)) {
      const StepPlan line = line_between(now, std::min(end, next_corner(state.inputs, now)));
      inputs_.read(state.inputs, line);
      const auto ends = ends_of(line);
      if (!is_loaded) load_drive(ends[0], drive_);
      load_drive(ends[1], next_drive_);
      run_linear(ends, line.length, next_drive_, supplied);
      now = line.end;
      is_loaded = !jumps_at(state.inputs, now);
    }
    basis_.to_cells(modes_);
    std::transform(modes_.begin(), modes_.end(), state.field.begin(),
                   [&](double rise) { return static_cast<Real>(origin_ + rise); });
    supplied_ = supplied;
    return inputs_.is_constant() ? most : 1;
  }

  /// Whether two corners of one input count as on this time.
  static bool jumps_at(const std::vector<Input>& inputs, double time) {
    return std::any_of(inputs.begin(), inputs.end(), [&](const Input& input) {
      if (!input.samples) return false;
      const std::span<const double> times = input.samples->times();
      const std::size_t second = count_below(times, time - corner_slack(time)) + 1;
      return second < times.size() && times[second] <= time + corner_slack(time);
    });
  }

  /// Calls `visit(number, x, exp(-x) - 1)` for each mode, where x is its rate times `length`. Where
  /// a rate is a sum over the axes, only its terms need an exponential.
  template <class Visit>
  void for_each_decay(double length, const Visit& visit) {
    if (const double* const layered = basis_.layered_rates(); layered != nullptr) {
      for (std::size_t i = 0; i < modes_.size(); ++i)
        visit(i, layered[i] * length, std::expm1(-layered[i] * length));
      return;
    }
    const auto& rates = basis_.rates();
    for (std::size_t axis = 0; axis < dimension; ++axis) {
      std::transform(rates[axis].begin(), rates[axis].end(), changes_[axis].begin(),
                     [&](double rate) { return std::expm1(-rate * length); });
    }
    CellIndex<dimension> rows{rates[0].size(), rates[1].size(), rates[2].size()};
    const std::size_t row_length = std::exchange(rows.back(), 1);
    for_each_index(rows, [&](const CellIndex<dimension>& row, std::size_t number) {
      double row_rate = 0;
      double row_change = 0;
      for (std::size_t axis = 0; axis + 1 < dimension; ++axis) {
        row_rate += rates[axis][row[axis]];
        row_change += (1 + row_change) * changes_[axis][row[axis]];
      }
      for (std::size_t k = 0; k < row_length; ++k) {
        visit(number * row_length + k, (row_rate + rates.back()[k]) * length,
              row_change + (1 + row_change) * changes_.back()[k]);
      }
    });
  }

  void run_linear(const std::array<Moment, 2>& ends, double length,
                  const Buffer<double>& last_drive, Supply& supplied) {
    double* const mean = mean_.empty() ? nullptr : mean_.data();
    for_each_decay(length, [=, modes = modes_.data(), drive = drive_.data(),
                            last = last_drive.data()](std::size_t i, double decay, double change) {
      const auto phi = phi_functions(decay, change);
      const double slope = last[i] - drive[i];
      if (mean != nullptr)
        mean[i] = phi[0] * modes[i] + length * (phi[1] * drive[i] + phi[2] * slope);
      modes[i] += change * modes[i] + length * (phi[0] * drive[i] + phi[1] * slope);
    });
    if (mean_.empty()) return;
    // The power is linear, so its integral is its value at the mean field and the mean inputs.
    basis_.to_cells(mean_);
    for (double& value : mean_) value += origin_;
    for (const Moment& at : ends) supplied.add(length / 2, power_into(*network_, mean_.data(), at));
  }

  SharedNetwork network_;
  ModalBasis<dimension> basis_;
  InputRates<double> rates_;
  StepInputs inputs_;
  double origin_;  // temperatures are taken from it, so that rounding does not see an offset
  Buffer<double> modes_;
  Buffer<double> drive_;
  Buffer<double> next_drive_;
  Buffer<double> mean_;
  std::array<std::vector<double>, dimension> changes_;
  Buffer<Real> spare_;
  Supply supplied_;
  double initial_energy_ = 0;
};

}  // namespace calor::detail
