#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/dense/orthogonal_factors.hpp>
#include <calor/kernels/dense/pivoted_lu.hpp>
#include <calor/kernels/dense/symmetric_factors.hpp>
#include <calor/systems/compact/family_members.hpp>
#include <calor/systems/modes/diagonal_form.hpp>

#include <algorithm>
#include <array>
#include <complex>
#include <cstddef>
#include <utility>
#include <vector>

namespace calor::detail {

/// The corners of the ranges (beyond five, those with at most one h apart from the others), and
/// then about `per_decade` evenly spread places for each decade of each range.
inline std::vector<Places> sample_places(const std::vector<FilmAxis>& axes, double per_decade) {
  std::vector<Places> samples;
  const std::size_t count = axes.size();
  for (std::size_t corner = 0; corner < (count <= 5 ? 1U << count : 2 * count + 2); ++corner) {
    Places& places = samples.emplace_back(count);
    for (std::size_t axis = 0; axis < count; ++axis) {
      const bool is_high =
          count <= 5 ? (corner >> axis & 1U) != 0 : (corner % 2 == 1) != (corner / 2 == axis + 1);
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

inline void require_decay(const Vector& rates) {
  if (rates.size() > 0 && rates[0] <= 0)
    fail("the rates of this body span too many decades for a compact model");
}

/// Of a symmetric A, with a rounding far below `tolerance`.
inline ModalForm form_of_symmetric(const Matrices& system, double tolerance) {
  Matrix shares = side_by_side(system.b, system.c.transpose()).transpose();
  const Vector rates = positive_rates(-system.a, shares, 1e-4 * tolerance);
  require_decay(rates);
  return diagonal_form(rates, shares, system.d);
}

/// Finds a few states that serve a whole family. In each round, the gains that are worst at any
/// sampled films and frequency add what the states of their ports lack there. Most rounds look only
/// at the samples that have been the worst before, and the last one at all of them.
///
/// It starts from what `LargeProjection` leaves, which is small enough to give each error exactly.
class FamilyReduction {
 public:
  FamilyReduction(const Family& family, double tolerance)
      : tolerance_{tolerance}, basis_(family.lowest.a.rows(), 0) {
    const std::vector<Places> all_places = sample_places(family.axes, 6);
    for (Matrices& system : members_of(family, all_places)) {
      const Places& places = all_places[samples_.size()];
      Sample& sample = samples_.emplace_back();
      sample.system = std::move(system);
      const ModalForm form = form_of_symmetric(sample.system, tolerance);
      sample.sizes = sizes_of(form);
      sample.omegas = frequencies_around(form, 5);
      for (const double omega : sample.omegas)
        sample.gains.push_back(modal_gains(form, {0, omega}));
      sample.is_watched = std::ranges::all_of(places, [](double at) { return at == 0 || at == 1; });
    }
  }

  [[nodiscard]] const Matrix& basis() const { return basis_; }

  void extend(const Vector& state) { extend_basis(basis_, state, 1e-10); }

  /// Returns the error that it reached.
  double grow_until(double goal) {
    for (bool looks_at_all = false;;) {
      std::vector<Flaw> flaws = worst_flaws(looks_at_all);
      std::sort(flaws.begin(), flaws.end(),
                [](const Flaw& one, const Flaw& other) { return one.error > other.error; });
      const double error = flaws[0].error;
      const Index before = basis_.cols();
      for (const Flaw& flaw : flaws) {
        if (flaw.error <= std::max(goal, error / 3)) continue;
        flaw.sample->is_watched = true;
        mend(flaw);
      }
      if (basis_.cols() == before && looks_at_all) return error;
      looks_at_all = basis_.cols() == before;
    }
  }

 private:
  struct Sample {
    Matrices system;
    ChannelSizes sizes;
    std::vector<double> omegas;
    std::vector<ComplexMatrix> gains;
    bool is_watched = false;
  };

  struct Flaw {
    double error = 0;
    Sample* sample = nullptr;
    double omega = 0;
    Index output = 0;
    Index input = 0;
  };

  /// One for each input.
  [[nodiscard]] std::vector<Flaw> worst_flaws(bool looks_at_all) {
    std::vector<Flaw> flaws(to_size(samples_[0].sizes.inputs.size()));
    for (Sample& sample : samples_) {
      if (!looks_at_all && !sample.is_watched) continue;
      const ModalForm reduced = form_of_symmetric(projected(sample.system, basis_), tolerance_);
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

  /// The real and the imaginary part of the state that the input drives, and then the output.
  static Matrix states_in(const Matrices& system, const Flaw& flaw) {
    const ComplexMatrix loads =
        side_by_side(system.b.col(flaw.input), system.c.row(flaw.output).transpose());
    const ComplexMatrix states = shifted_factors(-system.a, {0, flaw.omega}).solved(loads);
    Matrix parts(states.rows(), 4);
    for (Index i = 0; i < 2; ++i) {
      parts.col(2 * i) = states.col(i).real();
      parts.col(2 * i + 1) = states.col(i).imag();
    }
    return parts;
  }

  /// Adds the part of either port's state that is worst off, relative to its size in energy.
  void mend(const Flaw& flaw) {
    const Matrices& system = flaw.sample->system;
    const auto energies_of = [&](const Matrix& states) {
      return product(states.transpose(), flaw.omega * states - product(system.a, states));
    };
    const Matrix states = states_in(system, flaw);
    const Matrix lacks = states - product(basis_, states_in(projected(system, basis_), flaw));
    const Matrix whole = energies_of(states);
    const Matrix lost = energies_of(lacks);
    std::array<double, 4> shares{};
    for (Index i = 0; i < 4; ++i)
      shares[to_size(i)] = lost(i, i) / (whole(i, i) + whole(i ^ 1, i ^ 1) + 1e-290);
    extend(lacks.col(std::ranges::max_element(shares) - shares.begin()));
  }

  double tolerance_;
  Matrix basis_;
  std::vector<Sample> samples_;
};

}  // namespace calor::detail
