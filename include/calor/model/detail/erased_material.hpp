#pragma once

#include <calor/core/append.hpp>
#include <calor/core/samples.hpp>
#include <calor/model/material.hpp>

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <functional>
#include <utility>
#include <vector>

// A `VariableMaterial` without its types.
namespace calor::detail {

/// A property as a function of temperature.
struct Curve {
  template <Property Type>
  explicit Curve(const Type& property) {
    if constexpr (Number<Type>) {
      constant = property;
    } else {
      function = [property](double at) { return static_cast<double>(property(at)); };
      multiply = [property](const double* places, std::size_t count, double* products) {
        for (std::size_t i = 0; i < count; ++i)
          products[i] *= std::max(static_cast<double>(property(places[i])), 0.0);
      };
      is_broken_line = std::same_as<Type, Samples>;
      if constexpr (std::same_as<Type, Samples>) append(corners, property.times());
    }
  }

  double operator()(double temperature) const {
    return function ? function(temperature) : constant;
  }

  double constant = 0;
  std::function<double(double)> function;
  /// By the function at many places, or by 0 where it is negative. The loop is inside the call.
  std::function<void(const double* places, std::size_t count, double* products)> multiply;
  bool is_broken_line = true;  // and so known from its corners
  std::vector<double> corners;
};

/// That at its middle corner. It is 0 for a function, which may have no value there.
inline double typical_value(const Curve& curve) {
  if (!curve.is_broken_line) return 0;
  return std::max(0.0, curve(curve.corners.empty() ? 0 : curve.corners[curve.corners.size() / 2]));
}

using ErasedMaterial = VariableMaterial<Curve, Curve, Curve>;

/// Holds one, or none. When it holds none it can be a compile-time constant.
class OptionalMaterial {
 public:
  constexpr OptionalMaterial() = default;
  explicit OptionalMaterial(ErasedMaterial material)
      : material_{new ErasedMaterial{std::move(material)}},
        manage_{[](const ErasedMaterial* held, bool copies) -> const ErasedMaterial* {
          if (copies) return new ErasedMaterial{*held};
          delete held;
          return nullptr;
        }} {}
  constexpr OptionalMaterial(const OptionalMaterial& other)
      : material_{other.material_ == nullptr ? nullptr : other.manage_(other.material_, true)},
        manage_{other.manage_} {}
  constexpr OptionalMaterial& operator=(OptionalMaterial other) {
    std::swap(material_, other.material_);
    std::swap(manage_, other.manage_);
    return *this;
  }
  constexpr ~OptionalMaterial() {
    if (material_ != nullptr) manage_(material_, false);
  }

  [[nodiscard]] constexpr const ErasedMaterial* get() const { return material_; }

 private:
  const ErasedMaterial* material_ = nullptr;
  // Copies or deletes it. As a pointer, it is compiled only where a material is held.
  const ErasedMaterial* (*manage_)(const ErasedMaterial*, bool) = nullptr;
};

template <class First, class Second, class Third>
ErasedMaterial erased(const VariableMaterial<First, Second, Third>& material) {
  return {Curve{material.conductivity}, Curve{material.density}, Curve{material.specific_heat}};
}

}  // namespace calor::detail
