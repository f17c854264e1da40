#pragma once

#include <calor/core/time_step.hpp>
#include <calor/kernels/separable/modal_basis.hpp>
#include <calor/model/thermal_model.hpp>
#include <calor/solve/energy_balance.hpp>
#include <calor/solve/fixed_steps.hpp>
#include <calor/solve/linear_inputs.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

namespace calor::detail {

/// phi_1, phi_2 and phi_3 of -x, where phi_n(z) is the sum of z^k / (n + k)!. `change` is exp(-x)
/// - 1.
inline std::array<double, 3> phi_functions(double x, double change) {
  if (x > 0.1) {
    const double inverse = 1 / x;
    const double second = (1 + change * inverse) * inverse;
    return {-change * inverse, second, (0.5 - second) * inverse};
  }
  double third = 1;
  for (int n = 12; n > 3; --n) third = 1 - third * x / n;
  const double second = 0.5 - x * third / 6;
  return {1 - x * second, second, third / 6};
}

/// Steps each mode of a separable body exactly, with its input linear in time.
template <class Model, class Real>
class ExponentialIntegrator : public SingleSteps<ExponentialIntegrator<Model, Real>> {
  static_assert(
      requires { requires Separable<Model>; },
      "calor: Exponential needs a separable body: linear, with no Patch, and 1D or of one "
      "material");
  using Base = SingleSteps<ExponentialIntegrator>;
  static constexpr std::size_t dimension = Model::dimension;

 public:
  ExponentialIntegrator(Model model, TimeStep step, Buffer<Real> initial,
                        const RunSettings& settings)
      : Base{Clock{settings.start, step.seconds()}},
        model_{std::move(model)},
        field_{std::move(initial)},
        basis_{axis_operators(model_)},
        inputs_{model_},
        origin_{static_cast<double>(field_[field_.size() / 2])},
        is_constant_{has_constant_inputs(model_)},
        modes_(field_.size()),
        drive_(field_.size()),
        next_drive_(is_constant_ ? 0 : field_.size()),
        mean_(settings.tracks_energy ? field_.size() : 0),
        changes_{basis_.rates()} {
    if (is_constant_) load_drive(settings.start, drive_);
    if (settings.tracks_energy) initial_energy_ = stored();
  }

  [[nodiscard]] const Model& model() const { return model_; }
  [[nodiscard]] const Buffer<Real>& field() const { return field_; }

  [[nodiscard]] EnergyBalance energy_balance() const {
    require_tracking(!mean_.empty());
    return {stored() - initial_energy_, supplied_.faces, supplied_.source};
  }

 private:
  friend Base;

  [[nodiscard]] double stored() const {
    Enthalpy enthalpy;
    return stored_energy(model_, field_.data(), enthalpy);
  }

  void load_drive(double time, Buffer<double>& drive) {
    std::ranges::fill(drive, inputs_.uniform_part(model_, time, 1));
    inputs_.add_rest(model_, time, 1, origin_, drive.data());
    // Each face then drives all its cells alike.
    if (is_constant_ && has_uniform_source<Model>) return basis_.sum_to_modes(drive);
    basis_.to_modes(drive);
  }

  /// Constant inputs take all the steps as one. Others are followed from corner to corner.
  std::size_t run_steps(std::size_t most, double length, double end) {
    std::ranges::transform(field_, modes_.begin(),
                           [&](Real cell) { return static_cast<double>(cell) - origin_; });
    if (std::ranges::any_of(modes_, [](double rise) { return rise != 0; })) basis_.to_modes(modes_);
    Supply supplied = supplied_;
    double now = this->clock().now();
    if (is_constant_) {
      run_linear(now, now, static_cast<double>(most) * length, drive_, supplied);
    } else {
      for (load_drive(now, drive_); now < end; drive_.swap(next_drive_)) {
        const double stop = std::min(end, next_corner(model_, now));
        load_drive(stop, next_drive_);
        run_linear(now, stop, stop - now, next_drive_, supplied);
        now = stop;
      }
    }
    basis_.to_cells(modes_);
    std::ranges::transform(modes_, field_.begin(),
                           [&](double rise) { return static_cast<Real>(origin_ + rise); });
    supplied_ = supplied;
    return is_constant_ ? most : 1;
  }

  void run_linear(double from, double to, double length, const Buffer<double>& last_drive,
                  Supply& supplied) {
    const auto& rates = basis_.rates();
    for (std::size_t axis = 0; axis < dimension; ++axis) {
      std::ranges::transform(rates[axis], changes_[axis].begin(),
                             [&](double rate) { return std::expm1(-rate * length); });
    }
    auto rows = model_.grid().shape();
    const std::size_t row_length = std::exchange(rows.back(), 1);
    for_each_index(rows, [&](const CellIndex<dimension>& row, std::size_t number) {
      double row_rate = 0;
      double row_change = 0;
      for (std::size_t axis = 0; axis + 1 < dimension; ++axis) {
        row_rate += rates[axis][row[axis]];
        row_change += (1 + row_change) * changes_[axis][row[axis]];
      }
      for (std::size_t k = 0, i = number * row_length; k < row_length; ++k, ++i) {
        const double change = row_change + (1 + row_change) * changes_.back()[k];
        const auto phi = phi_functions((row_rate + rates.back()[k]) * length, change);
        const double slope = last_drive[i] - drive_[i];
        if (!mean_.empty())
          mean_[i] = phi[0] * modes_[i] + length * (phi[1] * drive_[i] + phi[2] * slope);
        modes_[i] += change * modes_[i] + length * (phi[0] * drive_[i] + phi[1] * slope);
      }
    });
    if (mean_.empty()) return;
    // The power is linear, so its integral is its value at the mean field and the mean inputs.
    basis_.to_cells(mean_);
    for (double& value : mean_) value += origin_;
    for (const double time : {from, to})
      supplied.add(length / 2, power_into(model_, mean_.data(), time));
  }

  Model model_;
  Buffer<Real> field_;
  ModalBasis<dimension> basis_;
  LinearInputs<Model, double> inputs_;
  double origin_;  // temperatures are taken from it, so that rounding does not see an offset
  bool is_constant_;
  Buffer<double> modes_;
  Buffer<double> drive_;
  Buffer<double> next_drive_;
  Buffer<double> mean_;
  std::array<std::vector<double>, dimension> changes_;
  Supply supplied_;
  double initial_energy_ = 0;
};

}  // namespace calor::detail
