#pragma once

#include <calor/kernels/functions/integral_table.hpp>
#include <calor/model/network.hpp>

#include <cstddef>
#include <vector>

namespace calor::detail {

/// The heat in a cell, in J above an arbitrary level, from its temperature and back.
class Enthalpy {
 public:
  template <class Model>
  double of(const Model& model, const CellOf<Model>& cell, double temperature) {
    return model.grid().volume(cell) *
           with_material(model.material(), model.grid(), cell,
                         [&]<class Type>(const Type& material, std::size_t number) {
                           const double capacity =
                               capacity_of(material, temperature);  // which also checks it here
                           if constexpr (is_variable<Type>) {
                             if (tables_.size() <= number) tables_.resize(number + 1);
                             return tables_[number].integral(curve_of(material), temperature);
                           } else {
                             return capacity * temperature;
                           }
                         });
  }

  /// `of` must have been called for this cell before.
  template <class Model>
  double temperature(const Model& model, const CellOf<Model>& cell, double joules) {
    const double density = joules / model.grid().volume(cell);
    return with_material(model.material(), model.grid(), cell,
                         [&]<class Type>(const Type& material, std::size_t number) {
                           if constexpr (is_variable<Type>) {
                             return tables_[number].inverse(curve_of(material), density);
                           } else {
                             return density / material.volumetric_heat_capacity();
                           }
                         });
  }

  /// Density times specific heat as a function of temperature, or 0 where that is not finite.
  template <class Type>
  static auto curve_of(const Type& material) {
    return [&material](double temperature) {
      return call_checked(
          [&] {
            const double capacity = raw_property(material.density, temperature) *
                                    raw_property(material.specific_heat, temperature);
            return is_finite(capacity) ? capacity : 0;
          },
          [&] {
            return Message{"the density or specific heat at a temperature of ", temperature};
          });
    };
  }

 private:
  std::vector<IntegralTable> tables_;  // by material
};

}  // namespace calor::detail
