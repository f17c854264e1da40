#pragma once

#include <calor/assembly.hpp>
#include <calor/model.hpp>

#include <string>
#include <vector>

#include "laws/bodies.hpp"
#include "support/any_body.hpp"
#include "support/checks.hpp"
#include "support/parts.hpp"

// Small random bodies with every feature that a probe reads through: cuts, voids, contacts,
// patches, seams, curvature and nonlinear parts.
namespace test {

inline Side random_side(Random& random) {
  const double value = random.between(300, 400);
  const std::size_t kind = random.count(0, 2);
  if (kind == 0) return held(value);
  return kind == 1 ? heated(value - 350) : film(random.log_between(0.1, 1e3), value);
}

inline auto random_uniform_bar(Random& random, std::size_t cells) {
  using namespace calor;
  return Conduction{Grid{Axis{random.log_between(0.01, 3), cells}}, conducting(2, 3),
                    Ends{random_side(random), Convection{random.log_between(1, 100), 320.0}}}
      .with_source(random.between(0, 50));
}

/// A plate with a round insert and a bore, both anywhere on the grid.
template <class Matter, class Bore>
calor::Assembly<2> random_plate(Random& random, const Matter& of_plate, const Bore& in_bore) {
  using namespace calor;
  const auto near = [&](double place) { return place + random.between(-0.03, 0.03); };
  Assembly<2> parts;
  parts.add_space("air", all_around, Convection{random.log_between(0.3, 300), 300.0});
  parts.add_solid("plate", Box<2>{{0, 0}, {1, 0.6}}, of_plate);
  parts.extend("plate", Ball<2>{{near(0.5), near(0.55)}, near(0.2)});
  parts.add_solid("insert", Ball<2>{{near(0.73), near(0.25)}, near(0.14)},
                  conducting(random.log_between(0.1, 30), 5));
  parts.add_space("bore", Ball<2>{{near(0.27), near(0.3)}, near(0.14)}, in_bore);
  parts.add_contact("plate", "insert", Contact{random.log_between(1e-4, 0.1)});
  parts.add_heater("insert", random.between(0, 100));
  parts.add_heater("spot", Box<2>{{near(0.1), 0}, {near(0.6), near(0.2)}}, 20.0);
  return parts;
}

inline calor::Body<3> random_pin(Random& random) {
  using namespace calor;
  const auto near = [&](double place) { return place + random.between(-0.05, 0.05); };
  Assembly<3> parts;
  parts.add_space("air", Box<3>{{-9, -9, 0}, {9, 9, 9}},
                  Convection{random.log_between(1, 1e3), 300.0});
  parts.add_solid("base", Box<3>{{0, 0, 0}, {1, 1, 0.3}}, AnisotropicMaterial{{1, 2, 3}, 1, 1});
  parts.add_solid("pin", Cylinder{{0.5, 0.5, 0.25}, {near(0.55), near(0.5), 0.8}, near(0.3)},
                  conducting(5));
  parts.add_heater("base", 40.0);
  return parts.mesh(Grading{0.12, 0.15});
}

/// Calls `visit(model, the names of its parts)`.
template <class Visit>
void for_each_probed_body(Random& random, const Visit& visit) {
  using namespace calor;
  const std::vector<std::string> none;
  const std::vector<std::string> of_plate{"air", "plate", "insert", "bore", "spot"};
  const auto side = [&] { return random_side(random); };
  const Side cooled = film(random.log_between(1, 100), 300);
  const VariableMaterial variable{Samples{{300, 500}, {0.5, 3}}, 1, 1};
  const GradedAxis graded{{0.2, 0.21, 0.3, 0.5, 0.9, 1.2}};
  const Grading rough{random.between(0.04, 0.06), 0.06};

  visit(random_uniform_bar(random, random.count(1, 9)), none);
  visit(layered_bar({Layer{0.1, conducting(5), random.count(1, 4)}, Contact{0.05},
                     Layer{0.3, unit, random.count(1, 5), 2.0}},
                    Ends{side(), cooled})
            .with_source(InLayer{1, 900.0}),
        none);
  visit(Conduction{Grid{Axis{0.5, 6}}, variable, Ends{side(), Radiation{0.8, 350.0}}}.with_source(
            900.0),
        none);
  visit(Conduction{Grid{Axis{1, 4}, Axis{2, 3}, Axis{0.5, 2}}, unit, Ends{side(), cooled},
                   Periodic{}, Ends{side(), side()}},
        none);
  visit(Conduction{Grid{Cylindrical{}, graded, graded},
                   [](Point<2> p) { return conducting(p[0] * p[1] < 0.3 ? 0.1 : 10); },
                   Ends{Patch{Point<1>{0.25}, Point<1>{0.61}, side(), side()}, cooled},
                   Ends{side(), side()}},
        none);
  visit(Conduction{Grid{graded, Axis{1, 4}}, variable, Ends{side(), Radiation{0.8, 350.0} + cooled},
                   Periodic{}},
        none);
  visit(random_plate(random, unit, side()).mesh(rough), of_plate);
  visit(random_plate(random, variable, Radiation{0.9, 400.0}).mesh(Cylindrical{}, rough), of_plate);
  visit(random_pin(random), std::vector<std::string>{"air", "base", "pin"});
  Assembly<2> refined = random_plate(random, unit, side());
  refined.refine("insert", Grading{0.02, 0.06, 2});
  visit(refined.mesh(Grading{0.07, 0.1}), of_plate);
}

/// Calls `visit(random, model, the names of its parts)` for each of those and for the small bodies
/// of the table, with each of some seeds. The large ones, which reach other solvers, may come once.
template <class Visit>
void for_each_seeded_body(unsigned count, bool with_large, const Visit& visit) {
  for (unsigned seed = 0; seed < seeds(count); ++seed) {
    CAPTURE(seed);
    Random random{seed};
    int body = 0;
    for_each_probed_body(random, [&](const auto& model, const std::vector<std::string>& parts) {
      ++body;
      CAPTURE(body);
      visit(random, model, parts);
    });
    const auto visit_row = [&](const laws::Row& row, const auto& make) {
      if (row.is_large && (seed > 0 || !with_large || sized(false, true))) return;
      CAPTURE(row.name);
      const auto model = make({.offset = 300, .heating = random.between(100, 900)});
      std::vector<std::string> parts;
      if constexpr (requires { model.solids(); }) parts = laws::parts_of(row);
      visit(random, model, parts);
    };
    laws::for_each_body(visit_row);
    laws::for_each_coupled_body(visit_row);
    laws::for_each_shaped_body(visit_row);
  }
}

}  // namespace test
