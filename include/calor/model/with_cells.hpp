#pragma once

#include <calor/core/checks.hpp>
#include <calor/core/math.hpp>
#include <calor/model/conduction.hpp>
#include <calor/model/layered_bar.hpp>

#include <concepts>
#include <cstddef>
#include <tuple>
#include <utility>
#include <vector>

namespace calor::detail {

template <class Model>
std::size_t fewest_cells([[maybe_unused]] const Model& model) {
  if constexpr (requires { model.material().layers(); }) {
    return model.material().layers().size();
  } else {
    return 1;
  }
}

/// Each layer gets one cell, and the rest in proportion to the square root of its diffusion time,
/// so that all resolve the same frequencies. If one is variable, they keep their proportions.
template <class Parts = std::vector<BarPart>>
Parts redistributed(const Layers& layers, std::size_t cells) {
  const auto depth = [is_linear = layers.is_linear()](const Layer& layer) {
    if (!is_linear) return static_cast<double>(layer.cells);
    return layer.thickness / std::sqrt(layer.material.diffusivity());
  };
  double total = 0;
  for (const Layer& layer : layers.layers()) total += depth(layer);
  const auto spare = static_cast<double>(cells - layers.layers().size());
  Parts parts{Contact{layers.contact_before(0)}};
  double so_far = 0;
  long long given = 0;
  for (std::size_t number = 0; number < layers.layers().size(); ++number) {
    Layer layer = layers.layers()[number];
    so_far += depth(layer);
    const long long share = std::llround(spare * (so_far / total)) - given;
    given += share;
    layer.cells = static_cast<std::size_t>(1 + share);
    parts.emplace_back(std::move(layer));
    parts.emplace_back(Contact{layers.contact_after(number)});
  }
  return parts;
}

template <class Model>
Model recut(const Model& model, std::size_t count) {
  require_count(count, fewest_cells(model), "the cell count");
  const auto bare = [&] {
    if constexpr (UniformBox<Model>) {
      return Conduction{Grid{Axis{model.grid().axis(0).length(), count}}, model.material(),
                        model.template ends<0>()};
    } else {
      return layered_bar(redistributed(model.material(), count), model.template ends<0>());
    }
  }();
  return std::apply([&](const auto&... terms) { return bare.with_source(terms...); },
                    model.sources());
}

}  // namespace calor::detail
