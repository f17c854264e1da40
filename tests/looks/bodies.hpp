#pragma once

#include <calor/assembly.hpp>
#include <calor/io.hpp>
#include <calor/solve.hpp>

#include <string>

#include "support/checks.hpp"
#include "support/scratch.hpp"

namespace looks {

using namespace calor;

inline const std::string odd_name = "</script><img src=x onerror=alert(1)> \"&amp;' \xc2\xb0\n\xff";

/// A block of 100 by 80 by 60 mm with a ball in it, all of one material, at 20 + 1000 z degrees.
inline Assembly<3> block_with_ball() {
  Assembly<3> parts;
  parts.add_space("below", Box<3>{{-1, -1, -1}, {1, 1, 0}}, Temperature{20.0});
  parts.add_space("above", Box<3>{{-1, -1, 0.06}, {1, 1, 1}}, Temperature{80.0});
  parts.add_solid("block", Box<3>{{0, 0, 0}, {0.1, 0.08, 0.06}}, test::steel);
  parts.add_solid(odd_name, Ball<3>{{0.03, 0.04, 0.03}, 0.02}, test::steel);
  return parts;
}

inline const Grid block_cells{Axis{0.1, 20}, Axis{0.08, 16}, Axis{0.06, 12}};

/// Two layers, a contact and two films in series: 1/10 + 0.1/0.5 + 0.1 + 0.2/2 + 1/2 = 1 m^2 K/W.
inline auto unit_wall() {
  return layered_bar({Layer{0.1, Material{0.5, 1000, 1000}, 8}, Contact{0.1},
                      Layer{0.2, Material{2, 1000, 1000}, 8}},
                     Ends{Convection{10.0, 30.0}, Convection{2.0, 0.0}});
}

std::string picture_of(const auto& shown) {
  const test::ScratchFolder folder;
  save_picture(folder.path / "a.svg", shown);
  return test::contents_of(folder.path / "a.svg");
}

inline const PartSummary& row_named(const Summary& found, const std::string& name) {
  const auto row = std::ranges::find(found.parts, name, &PartSummary::name);
  REQUIRE_MESSAGE(row != found.parts.end(), name);
  return *row;
}

}  // namespace looks
