#pragma once

#include <calor/core/append.hpp>
#include <calor/core/math.hpp>
#include <calor/kernels/dense/rising_order.hpp>
#include <calor/systems/large/large_projection.hpp>

#include <algorithm>
#include <cstddef>
#include <memory>
#include <mutex>
#include <optional>
#include <utility>
#include <vector>

namespace calor::detail {

/// The modes of the field that one load drives, which is good to a few times 1e-8 in the energy
/// norm at each frequency. So any probe can read it, and needs no fields of its own.
struct DrivenModes {
  Vector rates;
  Matrix shares;  // of (port, mode)
};

/// There are none if the iterations give up.
inline std::optional<DrivenModes> modes_driven_by(const LargeBody& body, const Load& load,
                                                  const std::vector<Load>& ports) {
  constexpr double miss = 3e-8;
  LargeProjection projection{body, {load}};
  if (!projection.settle(miss / 100) || !projection.refine({.relative = miss})) return {};
  const std::optional<ModalForm> form = projection.form(Matrix(0, 1));
  // Its square is what rounding the modes adds to the error of a gain.
  if (!form || square(form->misses[0]) > miss * square(projection.reach(0))) return {};
  const std::vector<LongColumn> fields = projection.take_modal_fields();
  return DrivenModes{form->rates.tail(to_index(fields.size())),
                     readings_of(ports, list_of(fields))};
}

/// Projects for one input at a time, so that only its fields are in memory. Gains are reciprocal,
/// so the outputs take the inputs' place if there are fewer of them.
inline std::optional<ModalForm> form_port_by_port(const LargeBody& body, const Wiring& wiring) {
  const std::vector<Load> loads = loads_of(body, wiring);
  const std::size_t inputs = to_size(wiring.d.cols());
  const IndexRange driving =
      wiring.d.cols() <= wiring.d.rows() ? IndexRange{0, inputs} : IndexRange{inputs, loads.size()};
  std::vector<double> rates(body.floating.size());
  Matrix shares = readings_of(loads, list_of(body.floating));
  for (std::size_t port = driving.begin; port < driving.end; ++port) {
    std::optional<DrivenModes> modes = modes_driven_by(body, loads[port], loads);
    if (!modes) return {};
    for (std::size_t other = driving.begin; other < driving.end; ++other) {
      if (other != port) modes->shares.row(to_index(other)).setZero();
    }
    append(rates, to_list(modes->rates));
    append_columns(shares, modes->shares);
  }
  Matrix sorted(shares.rows(), 0);
  for (const std::size_t place : rising_order(rates))
    append_columns(sorted, shares.col(to_index(place)));
  std::ranges::sort(rates);
  return diagonal_form(to_vector(rates), sorted, wiring.d);
}

/// The modes that stand for a large body in its responses, to about 1e-8 of each port's own gain
/// at each frequency. The first call on a system finds them, and later ones reuse them.
inline const ModalForm* large_form(const Wired<SparseNetwork>& system) {
  if (!system.network.large) return nullptr;
  const FormMemo& memo = *system.wiring.memo;
  const std::scoped_lock lock{memo.mutex};
  if (!memo.was_tried) {
    std::optional<ModalForm> form = form_port_by_port(*system.network.large, system.wiring);
    if (form) memo.form = std::make_shared<const ModalForm>(std::move(*form));
    memo.was_tried = true;
  }
  return memo.form.get();
}

/// Projects a large body ever more finely, until `is_enough(form)`. `error_for(form)` tells what
/// to aim for next, as a share of `sizes_for(form)`. There is none if the iterations give up.
template <class Sizes, class Error, class Enough>
std::optional<ModalForm> form_until(const Wired<SparseNetwork>& system,
                                    const ProgressFunction& progress, const Sizes& sizes_for,
                                    const Error& error_for, const Enough& is_enough) {
  if (!system.network.large) return {};
  const LargeBody& body = *system.network.large;
  LargeProjection projection{body, loads_of(body, system.wiring), progress};
  std::optional<ModalForm> form;
  if (projection.settle(1e-7)) form = projection.form(system.wiring.d);
  for (int round = 0; form && round < 4; ++round) {
    if (!projection.refine(projection.goals_for(sizes_for(*form), error_for(*form)))) break;
    form = projection.form(system.wiring.d, /*wants_fields=*/false);
    if (form && is_enough(*form)) return form;
  }
  return {};
}

}  // namespace calor::detail
