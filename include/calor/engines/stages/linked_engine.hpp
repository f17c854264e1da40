#pragma once

#include <calor/core/checks.hpp>
#include <calor/engines/stages/linear_engine.hpp>
#include <calor/kernels/links/link_sweep.hpp>
#include <calor/network/links.hpp>

#include <cstddef>
#include <memory>

namespace calor::detail {

/// Explicit stages on any linear network, from the strength of each link.
template <class Real>
class LinkedEngine final : public LinearEngine<Real> {
 public:
  explicit LinkedEngine(const std::shared_ptr<const Network>& body)
      : LinearEngine<Real>{body}, box_{links_of<Real>(*body)}, inverse_capacity_(body->cells()) {
    body->window.for_each_cell([&](const CellIndex<3>& cell, std::size_t flat) {
      inverse_capacity_[flat] =
          narrow<Real>(1 / body->heat_capacity(cell, flat), "a heat capacity");
    });
  }

  [[nodiscard]] Engine<Real>* clone() const override { return new LinkedEngine{*this}; }

  bool run(const StageJob<Real>& job, StepNotes& /*notes*/) override {
    // A lone term has the value 1, so its sweep starts from the field itself.
    const bool is_lone = job.terms.size() == 1 && job.terms[0].rate != 0;
    if (!is_lone) this->write_values(job);
    Real* const out = job.out;
    for (const StageTerm<Real>& term : job.terms) {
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
      for_each_inflow(this->network(), term.at,
                      [&](Face face, std::size_t cell, const Inflow& inflow) {
                        narrow<Real>(rise(cell, inflow.drive), value_name(face));
                        out[cell] += static_cast<Real>(rise(cell, inflow.at(term.field[cell])));
                      });
      for (const Source& source : this->network().sources) {
        for_each_heated(this->network(), source, term.at, [&](std::size_t cell, double watts) {
          out[cell] += narrow<Real>(rise(cell, watts), "the source");
        });
      }
    }
    return true;
  }

 private:
  LinkedBox<Real> box_;
  Buffer<Real> inverse_capacity_;
};

}  // namespace calor::detail
