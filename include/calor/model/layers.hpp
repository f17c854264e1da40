#pragma once

#include <calor/core/checks.hpp>
#include <calor/core/math.hpp>
#include <calor/core/point.hpp>
#include <calor/core/search.hpp>
#include <calor/model/detail/erased_material.hpp>
#include <calor/model/graded_axis.hpp>
#include <calor/model/material.hpp>

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <variant>
#include <vector>

namespace calor {

/// A slab of one material.
struct Layer {
  /// The cells' widths grow geometrically, and `last_over_first` is the ratio of the end ones.
  template <std::integral Count>
  constexpr Layer(double metres, Material made_of, Count count, double last_over_first = 1)
      : thickness{metres},
        material{made_of},
        cells{detail::require_count(count, 1, "the cell count of a layer")},
        grading{last_over_first} {
    check();
  }

  /// Such a layer makes its bar nonlinear, and its `material` is not read.
  template <class First, class Second, class Third, std::integral Count>
  Layer(double metres, const VariableMaterial<First, Second, Third>& made_of, Count count,
        double last_over_first = 1)
      : thickness{metres},
        cells{detail::require_count(count, 1, "the cell count of a layer")},
        grading{last_over_first},
        variable{detail::erased(made_of)} {
    check();
  }

  constexpr void check() const {
    detail::require_positive(thickness, "the thickness of a layer (m)");
    detail::require_count(cells, 1, "the cell count of a layer");
    detail::require_positive(grading, "the grading of a layer");
    if (variable.get() == nullptr) detail::check_material(material);
  }

  double thickness;  // m
  Material material;
  std::size_t cells;
  double grading;
  detail::OptionalMaterial variable;
};

/// A resistance with no thickness and no heat capacity between two layers or at a face: a joint, a
/// cavity or a coat.
struct Contact {
  constexpr explicit Contact(double area_resistance)
      : resistance{
            detail::require_not_negative(area_resistance, "a contact resistance (m^2 K/W)")} {}

  double resistance;  // m^2 K/W
};

using BarPart = std::variant<Layer, Contact>;

/// What a layered bar is made of. Layers are numbered from 0 at x = 0; contacts are not counted.
class Layers {
 public:
  explicit Layers(const std::vector<BarPart>& parts) : contacts_(1), first_cells_(1) {
    for (const auto& part : parts) {
      if (const auto* layer = std::get_if<Layer>(&part)) {
        layers_.emplace_back(*layer).check();
        contacts_.push_back(0);
        first_cells_.push_back(first_cells_.back() + layer->cells);
        detail::require_count(first_cells_.back(), 1, "the cell count of a bar");
      } else {
        contacts_.back() += Contact{std::get_if<Contact>(&part)->resistance}.resistance;
      }
    }
    if (layers_.empty()) detail::fail("a layered bar needs at least one layer, but has none");
  }

  [[nodiscard]] const std::vector<Layer>& layers() const { return layers_; }

  /// The resistance between a layer and the one before it or the face, in m^2 K/W.
  [[nodiscard]] double contact_before(std::size_t layer) const { return contacts_[layer]; }
  [[nodiscard]] double contact_after(std::size_t layer) const { return contacts_[layer + 1]; }

  [[nodiscard]] bool is_linear() const {
    return std::all_of(layers_.begin(), layers_.end(),
                       [](const Layer& layer) { return layer.variable.get() == nullptr; });
  }

  /// The number of a layer's first cell; for the layer after the last, the cell count.
  [[nodiscard]] std::size_t first_cell(std::size_t layer) const { return first_cells_[layer]; }

  [[nodiscard]] std::size_t layer_of(std::size_t cell) const {
    return detail::count_before(first_cells_, [=](std::size_t first) { return first <= cell; }) - 1;
  }

  [[nodiscard]] GradedAxis axis() const {
    detail::require_listable(first_cells_.back(), "cells in a layered bar");
    std::vector<double> edges{0.0};
    for (const Layer& layer : layers_) {
      const double start = edges.back();
      const auto cells = static_cast<double>(layer.cells);
      const double growth = layer.cells == 1 ? 0 : std::log(layer.grading) / (cells - 1);
      for (std::size_t i = 1; i <= layer.cells; ++i) {
        const auto count = static_cast<double>(i);
        const double share =
            growth == 0 ? count / cells : std::expm1(growth * count) / std::expm1(growth * cells);
        edges.push_back(start + layer.thickness * share);
      }
    }
    return GradedAxis{edges};
  }

 private:
  std::vector<Layer> layers_;
  std::vector<double> contacts_;
  std::vector<std::size_t> first_cells_;
};

}  // namespace calor
