#pragma once

#include <calor/core/math.hpp>
#include <calor/core/point.hpp>
#include <calor/model/network.hpp>
#include <calor/network/probe_terms.hpp>
#include <calor/network/stream_probes.hpp>

#include <optional>

namespace calor::detail {

/// Adds up terms on a `Frozen` body.
template <class View>
struct Measurement {
  const View* view;
  AccurateSum sum{};

  void cell(const CellOf<View>& index, double weight) { sum.add(weight * (*view)[index]); }

  void input(Face face, std::size_t wanted, const Point<View::dimension>& point, double weight) {
    for_each_boundary(*view, [&](Face each, const auto& boundary) {
      for_each_part(boundary, [&](const auto& part, std::size_t number) {
        if (each == face && number == wanted)
          sum.add(weight * part_value(*view, part, number, face, view->time, point));
      });
    });
  }
};

template <class View, Probe Type>
double measure_on(const View& view, const Type& probe) {
  Measurement<View> measurement{&view};
  emit_terms(view, probe, measurement);
  return measurement.sum.value();
}

inline double require_finite_reading(double value, double time) {
  if (!is_finite(value)) {
    fail("a probe reads ", value, " at t = ", time,
         ": the field has overflowed, through an unstable step or an enormous input");
  }
  return value;
}

/// `elapsed` is the time since the start of a run, and none for a steady state.
template <class Model, class Real, Probe Type>
double measure(const Model& model, const Real* cells, double time, const Type& probe,
               [[maybe_unused]] std::optional<double> elapsed = {}) {
  double value = 0;
  if constexpr (StreamModel<Model>) {
    value = measure_plant(model, cells, time, probe, elapsed);
  } else {
    value = measure_on(frozen(model, cells, time), probe);
  }
  return require_finite_reading(value, time);
}

}  // namespace calor::detail
