#pragma once

#include <calor/core/checks.hpp>
#include <calor/engines/stage_term.hpp>
#include <calor/kernels/links/link_sweep.hpp>
#include <calor/kernels/machine/buffer.hpp>
#include <calor/model/operators.hpp>
#include <calor/model/sources.hpp>

#include <array>
#include <cstddef>

namespace calor::detail {

/// Explicit stages on any linear body, from the strength of each link.
template <class Model, class Real>
class LinkedStages {
 public:
  LinkedStages(const Model& model, bool /*chains_steps*/)
      : inverse_capacity_(window_of(model).cells()) {
    assemble_links(model, box_);
    for_each_cell(model, [&](const CellOf<Model>& cell, std::size_t flat) {
      inverse_capacity_[flat] = narrow<Real>(1 / heat_capacity(model, cell), "a heat capacity");
    });
  }

  template <std::size_t Terms>
  void stage(const Model& model, const std::array<StageTerm<Real>, Terms>& terms, Real* out) const {
    // A lone term has the value 1, so its sweep starts from the field itself.
    const bool is_lone = Terms == 1 && terms[0].rate != 0;
    if (!is_lone) write_values(terms, out, box_.cells());
    for (const StageTerm<Real>& term : terms) {
      if (term.rate == 0) continue;
      sweep_links(box_, term.field,
                  [out, base = is_lone ? term.field : out, scale = inverse_capacity_.data(),
                   rate = static_cast<Real>(term.rate)]<class P>(
                      std::size_t i, const P&, const P& inflow) CALOR_INLINE_LAMBDA {
                    const P per_watt = P::filled(rate) * P::load(scale + i);
                    P::load(base + i).plus_product(per_watt, inflow).store(out + i);
                  });
      const auto rise = [&](std::size_t cell, double watts) {
        return term.rate * watts * static_cast<double>(inverse_capacity_[cell]);
      };
      // Only the inputs are checked, so constant ones fail at the first step or never.
      for_each_exchange(
          model, term.time, [&](Face face, std::size_t cell, const Exchange& exchange) {
            narrow<Real>(rise(cell, exchange.drive), value_name(face));
            out[cell] += static_cast<Real>(rise(cell, exchange.flux(term.field[cell])));
          });
      for_each_source_power(model, term.time, [&](std::size_t cell, double watts) {
        out[cell] += narrow<Real>(rise(cell, watts), "the source");
      });
    }
  }

 private:
  LinkedBox<Real, Model::dimension> box_;
  Buffer<Real> inverse_capacity_;
};

}  // namespace calor::detail
