#pragma once

#include <calor/core/math.hpp>
#include <calor/core/maybe.hpp>
#include <calor/systems/large/large_projection.hpp>

#include <cstddef>
#include <mutex>
#include <utility>

namespace calor::detail {

/// The modes that stand for a large body in its responses, to about 1e-8 of each port's own gain
/// at each frequency. The first call on a system finds them, and later ones reuse them.
template <class Lazy>
CALOR_SEALED const ModalForm* large_form(const Wired<SparseNetwork>& system) {
  if (!system.network.large) return nullptr;
  const FormMemo& memo = *system.wiring.memo;
  const std::scoped_lock lock{memo.mutex};
  if (!memo.was_tried) {
    const LargeBody& body = *system.network.large;
    LargeProjection<Lazy> projection{body, loads_of<Lazy>(body, system.wiring)};
    Maybe<ModalForm> form;
    if (projection.settle(1e-7) && projection.refine({.relative = 1e-4}))
      form = projection.form(system.wiring.d);
    for (std::size_t port = 0; form && port < form->misses.size(); ++port) {
      if (form->misses[port] > 3e-4 * projection.reach(port)) form.reset();
    }
    if (form) memo.form.emplace(std::move(*form));
    memo.was_tried = true;
  }
  return memo.form.get();
}

/// Projects a large body ever more finely, until `is_enough(form)`. `error_for(form)` tells what
/// to aim for next, as a share of `sizes_for(form)`. There is none if the iterations give up.
template <class Lazy, class Sizes, class Error, class Enough>
CALOR_COLD Maybe<ModalForm> form_until(const Wired<SparseNetwork>& system,
                                       const ProgressFunction& progress, const Sizes& sizes_for,
                                       const Error& error_for, const Enough& is_enough) {
  if (!system.network.large) return {};
  const LargeBody& body = *system.network.large;
  LargeProjection<Lazy> projection{body, loads_of<Lazy>(body, system.wiring), progress};
  Maybe<ModalForm> form;
  if (projection.settle(1e-7)) form = projection.form(system.wiring.d);
  for (int round = 0; form && round < 4; ++round) {
    if (!projection.refine(projection.goals_for(sizes_for(*form), error_for(*form)))) break;
    form = projection.form(system.wiring.d);
    if (form && is_enough(*form)) return form;
  }
  return {};
}

}  // namespace calor::detail
