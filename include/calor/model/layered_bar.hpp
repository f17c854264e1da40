#pragma once

#include <calor/model/conduction.hpp>
#include <calor/model/layers.hpp>

#include <utility>
#include <vector>

namespace calor {

/// A 1D body of layers and contacts, listed from x = 0. Cell edges lie on the joints.
template <Boundary Low, Boundary High>
[[nodiscard]] auto layered_bar(const std::vector<BarPart>& parts, Ends<Low, High> ends) {
  const Layers layers{parts};
  return Conduction{Grid{layers.axis()}, layers, std::move(ends)};
}

}  // namespace calor
