#pragma once

#include <calor/core/checks.hpp>
#include <calor/model/network.hpp>
#include <calor/model/sources.hpp>

#include <cstddef>

// Each adds `scale` times a part of dT/dt to a field.
namespace calor::detail {

/// The part that comes through the faces, when an end cell is at `temperature_of(flat index)`.
template <class Model, class Real, class TemperatureOf>
void add_boundary_rates(const Model& model, double time, double scale, Real* out,
                        const TemperatureOf& temperature_of) {
  const auto& grid = model.grid();
  for_each_boundary(model, [&](Face face, const auto& boundary) {
    for_each_input_on(model, face, boundary, time,
                      [&](const CellOf<Model>& cell, std::size_t, const Tie& tie, double value) {
                        const std::size_t flat = flat_index(grid.shape(), cell);
                        const double power =
                            grid.area(cell, face) * flux_through(tie, value, temperature_of(flat));
                        out[flat] += narrow<Real>(scale * power / heat_capacity(model, cell),
                                                  value_name(face));
                      });
  });
}

template <class Model, class Real>
void add_source_rates(const Model& model, double time, double scale, Real* out) {
  for_each_source(model, time, [&](const CellOf<Model>& cell, std::size_t flat, double value) {
    if (value == 0) return;
    const double power = model.grid().volume(cell) * value;
    out[flat] += narrow<Real>(scale * power / heat_capacity(model, cell), "the source");
  });
}

}  // namespace calor::detail
