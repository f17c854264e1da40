// Steady states of walls and a chip package, against hypre and against calor itself.

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <string>
#include <vector>

#include "pfmg.hpp"
#include "race.hpp"
#include "real_bodies.hpp"

namespace bench {
namespace {

using calor::bodies::settled_field;

double fraction(double x) { return x - std::floor(x); }

/// Concrete skins, timber studs every 0.4 m in insulation, and a steel tie every 0.3 m.
double wall(double x, double y, double z) {
  const bool is_tie = fraction(y / 0.3 + 0.2) < 0.035 && fraction(z / 0.3 + 0.4) < 0.035;
  if (is_tie && x > 0.05 && x < 0.25) return 50;
  if (x < 0.08 || x > 0.22) return 1.7;
  return fraction(y / 0.4) < 0.12 ? 0.13 : 0.035;
}

double wall_section(double x, double y, double /*z*/) { return wall(x, y, 0.185); }

/// A board with copper vias; solder, a die and paste in a mould; and a copper lid.
double package(double x, double y, double z) {
  const bool is_central = std::max(std::abs(x - 0.02), std::abs(y - 0.02)) < 0.008;
  if (z < 0.0006) return fraction(x / 0.004) < 0.2 && fraction(y / 0.004) < 0.2 ? 390 : 0.3;
  if (z > 0.0013) return 390;
  if (!is_central) return 0.8;
  if (z < 0.0007) return 50;
  return z < 0.0012 ? 150 : 3;
}

int scaled(int cells, double factor) { return size(static_cast<int>(cells * factor), cells / 10); }

FilmedBox wall_3d(double factor = 1) {
  return {3,
          {scaled(60, factor), scaled(150, factor), scaled(145, factor)},
          {0.3, 1.2, 1.2},
          wall,
          0,
          {8, 25},
          {20, 0}};
}

FilmedBox wall_2d(double factor = 1) {
  return {2,
          {scaled(900, factor), scaled(800, factor), 1},
          {0.3, 1.2, 1},
          wall_section,
          0,
          {8, 25},
          {20, 0}};
}

FilmedBox chip() {
  return {3,
          {scaled(160, 1), scaled(160, 1), scaled(40, 1)},
          {0.04, 0.04, 0.002},
          package,
          2,
          {10, 5000},
          {90, 25}};
}

template <class Peer>
Sides against(const FilmedBox& box, const Peer& peer) {
  const auto fields = std::make_shared<std::array<std::vector<double>, 2>>();
  return {
      [=] { (*fields)[0] = settled_field(box); }, [=] { (*fields)[1] = peer(); },
      [=] { return largest_gap((*fields)[0].data(), (*fields)[1].data(), (*fields)[0].size()); }};
}

void add_body(const std::string& name, const FilmedBox& box,
              [[maybe_unused]] bool suits_galerkin = true) {
#ifdef CALOR_WITH_HYPRE
  for (const bool is_galerkin : {true, false}) {
    if (is_galerkin && !suits_galerkin) continue;
    add({name, is_galerkin ? "hypre, Galerkin" : "hypre, non-Galerkin", 3, 1, 1e-5,
         [=] { return against(box, [=] { return by_pfmg(box, is_galerkin); }); }});
  }
#endif
  add({name, "itself on one thread", 5, 2, 0, [=] {
         return against(box, [=] {
           const OneThread alone;
           return settled_field(box);
         });
       }});
}

void add_growth(const std::string& name, const FilmedBox& small, const FilmedBox& large) {
  add({name, "itself on ten times the cells", 3, 1, 0, [=] {
         return Sides{[=] { settled_field(small); }, [=] { settled_field(large); },
                      [] { return 0.0; }};
       }});
}

}  // namespace

void add_steady_bodies() {
  // With the Galerkin operators, hypre's conjugate gradients break down on this wall.
  add_body("steady wall, 60 x 150 x 145", wall_3d(), false);
  add_body("steady chip package, 160 x 160 x 40", chip());
  add_body("steady wall, 900 x 800", wall_2d());
  add({"steady wall, 60 x 150 x 145", "itself built with -O2", 5, 1, 1e-7,
       [] { return against(wall_3d(), [] { return plainly_settled(wall_3d()); }); }});
  add_growth("steady wall, 48 x 120 x 116", wall_3d(0.8), wall_3d(0.8 * std::cbrt(10.1)));
  add_growth("steady wall, 900 x 800", wall_2d(), wall_2d(std::sqrt(10)));
}

}  // namespace bench
