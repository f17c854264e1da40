#pragma once

#include <calor/core/checks.hpp>
#include <calor/model/conduction.hpp>
#include <calor/model/layered_bar.hpp>

#include <cmath>
#include <concepts>
#include <cstddef>
#include <tuple>
#include <vector>

namespace calor {
namespace detail {

template <class Model>
std::size_t fewest_cells([[maybe_unused]] const Model& model) {
  if constexpr (requires { model.material().layers(); }) {
    return model.material().layers().size();
  } else {
    return 1;
  }
}

/// Each layer gets one cell, and the rest in proportion to the square root of its diffusion time,
/// so that all resolve the same frequencies.
inline std::vector<BarPart> redistributed(const Layers& layers, std::size_t cells) {
  const auto depth = [](const Layer& layer) {
    return layer.thickness / std::sqrt(layer.material.diffusivity());
  };
  double total = 0;
  for (const Layer& layer : layers.layers()) total += depth(layer);
  const auto spare = static_cast<double>(cells - layers.layers().size());
  std::vector<BarPart> parts;
  double so_far = 0;
  long long given = 0;
  for (std::size_t number = 0; number < layers.layers().size(); ++number) {
    const Layer& layer = layers.layers()[number];
    so_far += depth(layer);
    const long long share = std::llround(spare * (so_far / total)) - given;
    given += share;
    if (number > 0) parts.emplace_back(Contact{layers.contact_after(number - 1)});
    parts.emplace_back(Layer{layer.thickness, layer.material, 1 + share, layer.grading});
  }
  return parts;
}

}  // namespace detail

/// The same uniform or layered bar on `cells` cells in all. Layers keep their grading.
template <Bar Model, std::integral Count>
[[nodiscard]] Model with_cells(const Model& model, Count cells) {
  const std::size_t count =
      detail::require_count(cells, detail::fewest_cells(model), "the cell count");
  const auto bare = [&] {
    if constexpr (detail::UniformBox<Model>) {
      return Conduction{Grid{Axis{model.grid().axis(0).length(), count}}, model.material(),
                        model.template ends<0>()};
    } else {
      static_assert(std::same_as<typename Model::MediumType, Layers>,
                    "calor: only a uniform bar or a layered_bar() can change its cell count");
      return layered_bar(detail::redistributed(model.material(), count), model.template ends<0>());
    }
  }();
  return std::apply([&](const auto&... terms) { return bare.with_source(terms...); },
                    model.sources());
}

}  // namespace calor
