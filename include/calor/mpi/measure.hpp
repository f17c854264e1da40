#pragma once

#include <calor/mpi/spread_body.hpp>
#include <calor/network/probe_terms.hpp>
#include <calor/solve/measure.hpp>

#include <concepts>
#include <cstddef>

namespace calor::detail {

/// A body's field with zeros in the cells of other ranks. A probe is a sum of terms, so the ranks'
/// readings of such fields add up to its value.
template <class Model, class Real>
struct OwnField : Frozen<SpreadBody<Model>, Real> {
  [[nodiscard]] double operator[](const CellOf<Model>& cell) const {
    const auto& window = this->window();
    return window.block().contains(cell) ? static_cast<double>(this->cells[window.flat_of(cell)])
                                         : 0;
  }
};

/// Takes a probe's cells, and leaves its boundary values to another rank.
template <class View>
struct CellsOnly : Measurement<View> {
  void input(Face /*face*/, std::size_t /*part*/, const Point<View::dimension>& /*point*/,
             double /*weight*/) {}
};

/// The boundary values count on the rank that has the point.
template <class View, std::size_t Dim>
double own_terms(const View& view, const TemperatureAt<Dim>& probe) {
  CellsOnly<View> cells{{&view}};
  emit_terms(view, probe, cells);
  CellOf<View> cell{};
  for (std::size_t axis = 0; axis < cell.size(); ++axis)
    cell[axis] = view.grid().axis(axis).cell_at(probe.point[axis]);
  return view.window().block().contains(cell) ? measure_on(view, probe) : cells.sum.value();
}

/// A rank has terms if it lies on the face, or across the seam from it.
template <class View>
double own_terms(const View& view, HeatFlowInto probe) {
  check_face(probe.face, View::dimension);
  const std::size_t axis = axis_of(probe.face);
  const std::size_t last = view.grid().axis(axis).cells() - 1;
  auto shadow = view.window().block();
  const std::array touches{shadow.first[axis] == 0, shadow.first[axis] + shadow.shape[axis] > last};
  if (!touches[side_of(probe.face)] && !(View::periodic[axis] && touches[1 - side_of(probe.face)]))
    return 0;
  shadow.first[axis] = side_of(probe.face) * last;
  shadow.shape[axis] = 1;
  Measurement<View> measurement{&view};
  for_each_in_block(
      shadow, [&](const CellOf<View>& cell) { emit_inflow(view, cell, probe.face, measurement); });
  return measurement.sum.value();
}

template <class View>
double own_terms(const View& view, MeanTemperature /*probe*/) {
  double volume = 1;
  for (std::size_t axis = 0; axis < View::dimension; ++axis)
    volume *= view.grid().axis(axis).length();
  AccurateSum sum;
  for_each_in_block(view.window().block(), [&](const CellOf<View>& cell) {
    sum.add(view.grid().volume(cell) / volume * view[cell]);
  });
  return sum.value();
}

/// Refuses to compile, as it does on one process.
template <class View, StreamProbe Type>
double own_terms(const View& view, const Type& probe) {
  return measure_on(view, probe);
}

/// Collective. It needs no halos, and no rank visits more than its own cells.
template <class Model, class Real, Probe Type>
double measure_across_ranks(const SpreadBody<Model>& body, const Real* cells, double time,
                            const Type& probe) {
  const Team& team = body.window().team();
  double share = 0;
  team.together([&] { share = own_terms(OwnField<Model, Real>{{&body, cells, time}}, probe); });
  return require_finite_reading(team.sum(share), time);
}

}  // namespace calor::detail
