#pragma once

#include <calor/assembly/shapes/figure.hpp>

#include <array>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <span>
#include <vector>

// The shapes of many pieces. As in network/entry_points.hpp, each is called with <void>.
namespace calor::detail {

CALOR_LAZY
Figure figure_of(const Outline& outline, const char* name);
CALOR_LAZY
Figure figure_of(const Prism& prism, const char* name);
CALOR_LAZY
Figure figure_of(const Tube& tube, const char* name);

/// Of a closed surface. `solids` numbers the solid of each triangle, or is empty.
CALOR_LAZY
std::shared_ptr<const Hull> hull_of(std::vector<std::array<Point<3>, 3>> triangles,
                                    std::span<const std::uint32_t> solids, const char* name);
CALOR_LAZY
std::shared_ptr<const Hull> hull_in_stl(const std::filesystem::path& path, double metres_per_unit);

}  // namespace calor::detail
