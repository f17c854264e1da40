#pragma once

#include <calor/model.hpp>

#include "support/checks.hpp"

// Bodies that several tests share. Each new model type costs compile time.
namespace test {

/// Diffusivity 1, 19 cells of 0.05, held at 0.
inline constexpr calor::Conduction textbook_rod{
    calor::Grid{calor::Axis{0.95, 19}}, unit, calor::Ends{calor::HeldNode{0}, calor::HeldNode{0}}};

/// Insulated, with a uniform source.
inline auto closed_rod(int cells, calor::Material material, double source) {
  using namespace calor;
  return Conduction{Grid{Axis{1.0, cells}}, material, Ends{Insulated{}, Insulated{}}}.with_source(
      source);
}

}  // namespace test
