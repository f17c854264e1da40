#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/dense/orthogonal_factors.hpp>
#include <calor/kernels/dense/symmetric_factors.hpp>
#include <calor/systems/compact/family.hpp>
#include <calor/systems/modes/diagonal_form.hpp>

#include <algorithm>
#include <array>
#include <complex>
#include <cstddef>
#include <utility>
#include <vector>

namespace calor::detail {

using Places = std::vector<double>;

/// The corners of the ranges (beyond three, those with at most one h apart from the others), and
/// then about `per_decade` evenly spread places for each decade of each range.
inline std::vector<Places> sample_places(const std::vector<FilmAxis>& axes, double per_decade) {
  std::vector<Places> samples;
  const std::size_t count = axes.size();
  for (std::size_t corner = 0; corner < (count <= 3 ? 1U << count : 2 * count + 2); ++corner) {
    Places& places = samples.emplace_back(count);
    for (std::size_t axis = 0; axis < count; ++axis) {
      const bool is_high =
          count <= 3 ? (corner >> axis & 1U) != 0 : (corner % 2 == 1) != (corner / 2 == axis + 1);
      places[axis] = is_high ? 1 : 0;
    }
  }
  double decades = 0;
  for (const FilmAxis& axis : axes) decades += std::log10(axis.high / axis.low);
  const auto inner = static_cast<std::size_t>(per_decade * decades * static_cast<double>(count));
  for (std::size_t sample = 1; sample < inner; ++sample) {
    const auto number = static_cast<double>(sample);
    Places& places = samples.emplace_back(count, number / static_cast<double>(inner));
    for (std::size_t axis = 1; axis < count; ++axis)
      places[axis] =
          std::fmod(number * std::pow(2.6, 1 / (1 + 0.7 * static_cast<double>(axis))), 1.0);
  }
  return samples;
}

/// Within orthonormal columns.
inline Matrices projected(const Matrices& system, const Matrix& basis) {
  const Matrix left = basis.transpose();
  return {symmetric_part(product(product(left, system.a), basis)), product(left, system.b),
          product(system.c, basis), system.d};
}

/// Of a symmetric A. `to_cells` holds the modes.
inline ModalForm form_of_symmetric(const Matrices& system) {
  Modes modes = symmetric_modes(-system.a);
  if (modes.rates.size() > 0 && modes.rates[0] <= 0)
    fail("the rates of this body span too many decades for a compact model");
  const Matrix ports = side_by_side(system.b, system.c.transpose());
  ModalForm form = diagonal_form(modes.rates, product(ports.transpose(), modes.vectors), system.d);
  form.to_cells = std::move(modes.vectors);
  return form;
}

/// Finds a few states that serve a whole family. In each round, the gains that are worst at any
/// sampled films and frequency add what the states of their ports lack there.
///
/// It starts from what `LargeProjection` leaves, which is small enough to give each error exactly.
class FamilyReduction {
 public:
  explicit FamilyReduction(const Family& family) : basis_(family.lowest.a.rows(), 0) {
    for (const Places& places : sample_places(family.axes, 6)) {
      Sample& sample = samples_.emplace_back();
      sample.system = family.at(places);
      sample.form = form_of_symmetric(sample.system);
      sample.sizes = sizes_of(sample.form);
      sample.omegas = frequencies_around(sample.form, 5);
      for (const double omega : sample.omegas)
        sample.gains.push_back(modal_gains(sample.form, {0, omega}));
    }
  }

  [[nodiscard]] const Matrix& basis() const { return basis_; }

  void extend(const Vector& state) { extend_basis(basis_, state, 1e-10); }

  /// Returns the error that it reached.
  double grow_until(double goal) {
    for (;;) {
      std::vector<Flaw> flaws = worst_flaws();
      std::sort(flaws.begin(), flaws.end(),
                [](const Flaw& one, const Flaw& other) { return one.error > other.error; });
      const double error = flaws[0].error;
      const Index before = basis_.cols();
      for (const Flaw& flaw : flaws) {
        if (flaw.error > std::max(goal, error / 3)) mend(flaw);
      }
      if (basis_.cols() == before) return error;
    }
  }

 private:
  struct Sample {
    Matrices system;
    ModalForm form;
    ChannelSizes sizes;
    std::vector<double> omegas;
    std::vector<ComplexMatrix> gains;
  };

  struct Flaw {
    double error = 0;
    const Sample* sample = nullptr;
    double omega = 0;
    Index output = 0;
    Index input = 0;
  };

  /// One for each input.
  [[nodiscard]] std::vector<Flaw> worst_flaws() const {
    std::vector<Flaw> flaws(to_size(samples_[0].sizes.inputs.size()));
    for (const Sample& sample : samples_) {
      const ModalForm reduced = form_of_symmetric(projected(sample.system, basis_));
      for (std::size_t k = 0; k < sample.omegas.size(); ++k) {
        const ComplexMatrix gains = modal_gains(reduced, {0, sample.omegas[k]});
        for (Index i = 0; i < gains.size(); ++i) {
          const Index output = i % gains.rows();
          const Index input = i / gains.rows();
          const double error = std::abs(gains(i) - sample.gains[k](i)) /
                               sample.sizes.inputs[input] / sample.sizes.outputs[output];
          Flaw& worst = flaws[to_size(input)];
          if (error > worst.error) worst = {error, &sample, sample.omegas[k], output, input};
        }
      }
    }
    return flaws;
  }

  /// The real and the imaginary part of the state that a port drives. `shares` are by mode.
  static Matrix state_of(const ModalForm& form, const Vector& shares, double omega) {
    Matrix parts(form.rates.size(), 2);
    for (Index mode = 0; mode < parts.rows(); ++mode) {
      const std::complex<double> part = shares[mode] / std::complex{form.rates[mode], omega};
      parts(mode, 0) = part.real();
      parts(mode, 1) = part.imag();
    }
    return product(form.to_cells, parts);
  }

  /// Adds the part of either port's state that is worst off, relative to its size in energy.
  void mend(const Flaw& flaw) {
    const Matrices& system = flaw.sample->system;
    const ModalForm reduced = form_of_symmetric(projected(system, basis_));
    const auto states_in = [&](const ModalForm& form) {
      return side_by_side(state_of(form, form.matrices.b.col(flaw.input), flaw.omega),
                          state_of(form, form.matrices.c.row(flaw.output), flaw.omega));
    };
    const auto energies_of = [&](const Matrix& states) {
      return product(states.transpose(), flaw.omega * states - product(system.a, states));
    };
    const Matrix states = states_in(flaw.sample->form);
    const Matrix lacks = states - product(basis_, states_in(reduced));
    const Matrix whole = energies_of(states);
    const Matrix lost = energies_of(lacks);
    std::array<double, 4> shares{};
    for (Index i = 0; i < 4; ++i)
      shares[to_size(i)] = lost(i, i) / (whole(i, i) + whole(i ^ 1, i ^ 1) + 1e-290);
    extend(lacks.col(std::ranges::max_element(shares) - shares.begin()));
  }

  Matrix basis_;
  std::vector<Sample> samples_;
};

}  // namespace calor::detail
