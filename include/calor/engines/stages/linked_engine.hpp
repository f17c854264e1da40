#pragma once

#include <calor/core/checks.hpp>
#include <calor/engines/stages/linear_engine.hpp>
#include <calor/kernels/links/link_chain.hpp>
#include <calor/kernels/machine/buffer.hpp>
#include <calor/network/links.hpp>
#include <calor/network/local_inputs.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <utility>
#include <vector>

namespace calor::detail {

/// Explicit stages and chains of forward steps on any linear network, from the strength of each
/// link.
template <class Real>
class LinkedEngine final : public LinearEngine<Real> {
 public:
  /// `chains_steps` prepares for several forward steps in one pass, if the body is one box.
  LinkedEngine(const SharedNetwork& body, const std::vector<Input>& inputs, bool chains_steps)
      : LinearEngine<Real>{body} {
    take_links(*body, chains_steps && body->is_one_box());
    const RowLayout layout = body->layout();
    inputs_ = {*body, inputs.data(), true, [](const Source&) { return true; },
               [&](std::size_t cell) {
                 return static_cast<double>(chains_[layout.box_at(cell).box].scale_of(cell));
               }};
    // Values that differ from place to place are kept for every step of a pass.
    depth_ = std::clamp<std::size_t>(body->cells() / (1 + 4 * inputs_.values_a_step()), 1,
                                     chains_.front().depth());
    inputs_.reserve(depth_);
    if (body->has_spots()) depth_ = 0;  // Their cells change from step to step.
  }

  [[nodiscard]] Engine<Real>* clone() const override { return new LinkedEngine{*this}; }

  bool run(const StageJob<Real>& job, StepNotes& /*notes*/) override {
    // A lone term has the value 1, so its sweep starts from the field itself.
    const bool is_lone = job.terms.size() == 1 && job.terms[0].rate != 0;
    if (!is_lone) this->write_values(job);
    for (const StageTerm<Real>& term : job.terms) {
      if (term.rate == 0) continue;
      load(0, term.rate, term.at, job.out);
      take_steps({1, term.field, job.out, step_, &inputs_.terms, inputs_.values(), 0, !is_lone});
      add_spots(term, job.out);
    }
    return true;
  }

  [[nodiscard]] std::size_t depth() const override { return depth_; }

  void load(std::size_t level, double step, const Moment& at, Real* /*out*/) override {
    step_ = step;
    inputs_.load(this->network(), level, step, at);
  }

  void sweep(std::size_t count, const Real* in, Real* out) override {
    take_steps({count, in, out, step_, &inputs_.terms, inputs_.values(), inputs_.values_a_step()});
  }

 private:
  void take_links(const Network& body, bool chains_steps) {
    Links<Real> links = links_of<Real>(body);
    couplings_ = links.couplings();
    std::vector<LinkedBox<Real>> boxes = std::move(links).take_boxes();
    const Buffer<double> capacities = capacities_of(body);
    const auto inverses_in = [&](IndexRange cells) {
      Buffer<Real> inverses(cells.end - cells.begin);
      for (std::size_t i = 0; i < inverses.size(); ++i)
        inverses[i] = narrow<Real>(1 / capacities[cells.begin + i], "a heat capacity");
      return inverses;
    };
    if (!couplings_.empty() || body.has_spots())
      inverse_capacities_ = inverses_in({0, body.cells()});
    const RowLayout layout = body.layout();
    for (const Rows& place : layout.boxes()) {
      LinkedBox<Real>& box = boxes[place.box];
      const std::array<bool, 3>& periodic = body.blocks[place.box].mesh.periodic;
      const Tiling tiling =
          chain_tiling(box, !chains_steps || periodic[0] || (box.dimension == 3 && periodic[1]));
      chains_.emplace_back(std::move(box), place, inverses_in(place.cells()), tiling);
    }
  }

  void add_spots(const StageTerm<Real>& term, Real* out) const {
    const Network& body = this->network();
    for (const Source& source : body.sources) {
      if (!source.spot) continue;
      for_each_heated(body, source, term.at, [&](std::size_t flat, double watts) {
        out[flat] += narrow<Real>(
            term.rate * watts * static_cast<double>(inverse_capacities_[flat]), "the source");
      });
    }
  }

  /// With couplings, only one.
  void take_steps(const typename LinkChain<Real>::Steps& steps) {
    for (LinkChain<Real>& chain : chains_) chain.run(steps);
    couplings_.add_inflow({0, inverse_capacities_.size()}, steps.in,
                          {.out = steps.out,
                           .factor = static_cast<Real>(steps.factor),
                           .scale = inverse_capacities_.data()});
  }

  std::vector<LinkChain<Real>> chains_;  // by block
  Couplings<Real> couplings_;
  Buffer<Real> inverse_capacities_;  // for those and for spots; the chains have their own
  LocalInputs<Real> inputs_;
  std::size_t depth_ = 1;
  double step_ = 0;
};

}  // namespace calor::detail
