#pragma once

#include <calor/core/math.hpp>
#include <calor/core/point.hpp>
#include <calor/model/network.hpp>
#include <calor/model/probe_terms.hpp>
#include <calor/model/stream_probes.hpp>

namespace calor::detail {

/// Adds up a probe's terms on a field.
template <class Model, class Real>
struct Measurement {
  const Model* model;
  const Real* cells;
  double time = 0;
  AccurateSum sum{};

  void cell(const CellOf<Model>& index, double weight) {
    sum.add(weight * static_cast<double>(cells[flat_index(model->grid().shape(), index)]));
  }

  void input(Face face, const Point<Model::dimension>& point, double weight) {
    for_each_boundary(*model, [&](Face each, const auto& boundary) {
      if (each == face) sum.add(weight * boundary_value(boundary, face, time, point));
    });
  }
};

template <class Model, class Real, Probe Type>
double measure(const Model& model, const Real* cells, double time, const Type& probe) {
  Measurement<Model, Real> measurement{&model, cells, time};
  if constexpr (StreamModel<Model>) {
    const auto state = state_at(model, cells, time);
    stream_terms(model, state, probe, [&](std::size_t node, double weight) {
      measurement.sum.add(weight * state[node]);
    });
  } else {
    emit_terms(model, probe, measurement);
  }
  const double value = measurement.sum.value();
  if (!is_finite(value)) {
    fail("a probe reads ", value, " at t = ", time,
         ": the field has overflowed, through an unstable step or an enormous input");
  }
  return value;
}

}  // namespace calor::detail
