#pragma once

#include <calor/core/math.hpp>
#include <calor/systems/gains/dense_gains.hpp>
#include <calor/systems/modes/modal_form.hpp>
#include <calor/systems/plain/entry_points.hpp>
#include <calor/systems/roots/eigenvalues.hpp>

#include <algorithm>
#include <complex>
#include <concepts>
#include <cstddef>
#include <utility>
#include <vector>

namespace calor::detail {

inline void require_settling(double rate) {
  if (rate <= 0)
    fail("a Foster network needs a system that settles, but it has a pole at ", 0 - rate);
}

/// Diagonalises one channel of dense matrices, and checks the result against their gains.
inline ModalForm real_modes(Matrices channel) {
  const auto refuse = [] {
    fail(
        "a Foster network needs real, distinct poles, and this system has complex or repeated "
        "ones, or ones that rounding decides");
  };
  const Vector scales = balance(channel.a);
  channel.b = scales.cwiseInverse().asDiagonal() * channel.b;
  channel.c = channel.c * scales.asDiagonal();
  const Eigenpairs pairs = wide_eigenpairs(channel.a, true);
  ModalForm form;
  form.rates.resize(channel.a.rows());
  for (Index mode = 0; mode < form.rates.size(); ++mode) {
    const std::complex<double> pole = pairs.roots[to_size(mode)];
    if (pole.imag() != 0) refuse();
    require_settling(-pole.real());
    form.rates[mode] = -pole.real();
  }
  const PivotedLu vectors{pairs.vectors};
  if (vectors.is_singular()) refuse();
  form.matrices = {{}, vectors.solved(channel.b), product(channel.c, pairs.vectors), channel.d};

  const DenseGains true_gains{channel, false};
  double terms = 0;
  for (Index mode = 0; mode < form.rates.size(); ++mode)
    terms += std::abs(form.matrices.c(0, mode) * form.matrices.b(mode, 0)) / form.rates[mode];
  double largest = 0;
  double worst = 0;
  double checked = 0;
  for (const double rate : form.rates) {
    if (rate < 3 * checked) continue;
    checked = rate;
    const Gains gains = true_gains({0, rate});
    if (!gains) refuse();
    largest = std::max(largest, std::abs((*gains)(0, 0)));
    worst = std::max(worst, std::abs((*gains)(0, 0) - modal_gains(form, {0, rate})(0, 0)));
  }
  if (!is_finite(terms) || worst + 1e-13 * terms > 1e-6 * largest) refuse();
  return form;
}

template <class Plain>
std::vector<LagTerm> lag_terms_of(const Plain& system, Index output, Index input) {
  ModalForm form = modal_form(system, Wanted::gains);
  form.matrices = channel_of(std::move(form.matrices), output, input);
  const Matrices& channel = form.matrices;
  if (!form.is_diagonal && channel.a.rows() > 0) form = real_modes(channel);
  std::vector<LagTerm> terms{{0, channel.d(0, 0)}};
  for (Index mode = 0; mode < form.rates.size(); ++mode) {
    const double rate = form.rates[mode];
    require_settling(rate);
    terms.push_back({1 / rate, channel.c(0, mode) * channel.b(mode, 0) / rate});
  }
  return terms;
}

/// By Golub-Kahan bidiagonalisation, whose entries are the ladder's own sqrt(conductance /
/// capacity). No polynomial is formed, so long networks keep their digits.
template <class>
Ladder ladder_with(const std::vector<LagTerm>& terms) {
  check_dense_size(terms.size(), terms.size());
  const Index size = to_index(terms.size());
  Vector next(size);
  Vector roots(size);
  for (Index i = 0; i < size; ++i) {
    const auto [time_constant, resistance] = terms[to_size(i)];
    next[i] = std::sqrt(resistance / time_constant);
    roots[i] = std::sqrt(time_constant);
  }
  const auto append = [&](Matrix& basis) {
    for (int pass = 0; pass < 3; ++pass) remove_span(basis, next);
    const double length = next.norm();
    next /= length;
    append_columns(basis, next);
    next = next.cwiseQuotient(roots);
    return square(length);
  };
  Matrix nodes(size, 0);
  Matrix links(size, 0);
  Ladder ladder{{}, {0.0}};
  for (Index node = 0; node < size; ++node) {
    ladder.mass.push_back((node == 0 ? 1 : ladder.link.back()) / append(nodes));
    ladder.link.push_back(ladder.mass.back() * append(links));
  }
  return ladder;
}

}  // namespace calor::detail
