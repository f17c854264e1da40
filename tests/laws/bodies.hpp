#pragma once

#include <calor/assembly.hpp>
#include <calor/model.hpp>
#include <calor/solve.hpp>
#include <string_view>

#include <array>
#include <functional>
#include <memory>
#include <string>

#include <vector>

#include "support/any_body.hpp"
#include "support/checks.hpp"
#include "support/parts.hpp"

// The bodies that every law is run over. Together they reach each engine and each solver, on both
// sides of each size at which the choice changes. A new kind of body gets a row here.
//
// All are about 1 m across, with a diffusivity near 1 m^2/s, and work between 0 and some 100
// degrees of their own scale.
namespace test::laws {

/// Where on the scales of temperature and time a body stands, and what heats it.
struct Setup {
  double offset = 0;   // the temperature of its surroundings
  double scale = 1;    // of every difference of temperature, and so of every heat
  double start = 0;    // s
  double heating = 0;  // W/m^3 at a scale of 1, at all times
  double pulse = 0;    // more, between `pulse_times` after the start
  std::array<double, 2> pulse_times{0.013, 0.071};
  bool has_wind = true;  // an h that follows the time changes in the first 0.2 s

  [[nodiscard]] double temperature(double degrees) const { return offset + scale * degrees; }

  /// `level` times the heating and the pulse.
  [[nodiscard]] calor::Samples source(double level = 1) const {
    const double from = start + pulse_times[0];
    const double to = start + pulse_times[1];
    const double low = level * scale * heating;
    if (pulse == 0) return {{0.0}, {low}};
    const double high = low + level * scale * pulse;
    return {{from, from, to, to}, {low, high, high, low}};
  }

  /// A property or an h that is given by degrees, by temperature.
  [[nodiscard]] calor::Samples curve(std::vector<double> degrees,
                                     const std::vector<double>& values) const {
    for (double& each : degrees) each = temperature(each);
    return {degrees, values};
  }
};

/// The cells of all blocks.
template <class Result>
std::vector<double> field_of(const Result& result) {
  const auto field = result.field();
  return {field.data(),
          field.data() + calor::detail::field_size(calor::detail::layout_of(result.model()))};
}

/// A plain array would hold only a refined body's coarsest block.
template <class Model>
auto initial_of([[maybe_unused]] const Model& model, const std::vector<double>& cells) {
  if constexpr (calor::detail::MadeOfParts<Model>) {
    return calor::detail::copy_of(calor::detail::Buffer<double>(cells.begin(), cells.end()),
                                  model.grid());
  } else {
    return cells;
  }
}

/// What the laws must know of a body.
struct Row {
  std::string name;
  double lag = 0.1;                 // s: no shorter than its slowest time constant
  bool has_only_its_source = true;  // whose level is 1 over a volume of 1
  bool radiates = false;   // so its temperatures are in Celsius, and cannot be shifted or scaled
  bool is_passive = true;  // it makes no heat of its own
  bool is_large = false;   // it has thousands of cells
  bool has_own_heater = false;     // of the same power
  bool is_slow_to_factor = false;  // which each step by tolerance would have to do twice
  std::array<std::string_view, 3> parts{"insert"};  // of an assembly, beside its plate and its air
};

/// Of a row that is an assembly.
inline std::vector<std::string> parts_of(const Row& row) {
  std::vector<std::string> names{"air", "plate"};
  for (const std::string_view name : row.parts) {
    if (!name.empty()) names.emplace_back(name);
  }
  return names;
}

/// Calls `visit(row, make)` for each solid body, where `make` is a `std::function` from a `Setup`
/// to the model. Rows share few types, since each costs compile time.
template <class Visit>
void for_each_body(const Visit& visit) {
  using namespace calor;
  const auto add = [&](Row row, const auto& make) { visit(row, std::function{make}); };
  const auto cooled = [](const Setup& s) { return Ends{film(30, s.offset), held(s.offset)}; };
  const auto shut = [](const Setup& s) { return Ends{closed(), held(s.offset)}; };
  const auto tied = [](const Setup& s) { return Ends{held(s.offset), held(s.offset)}; };

  add({"an even bar", 0.12}, [=](const Setup& s) {
    return Conduction{Grid{Axis{1, 12}}, unit, cooled(s)}.with_source(s.source());
  });
  add({"an even box", 0.06}, [=](const Setup& s) {
    return Conduction{Grid{Axis{1, 5}, Axis{1, 6}, Axis{1, 4}}, unit, cooled(s), Periodic{},
                      tied(s)}
        .with_source(s.source());
  });
  add({"a bar whose h follows the time", 0.15}, [](const Setup& s) {
    const Samples gusts{{s.start, s.start + 0.05, s.start + 0.2}, {5, 50, 20}};
    const Samples wind = s.has_wind ? gusts : Samples{{0.0}, {20.0}};
    return Conduction{Grid{Axis{1, 9}}, unit, Ends{Convection{wind, s.offset}, held(s.offset)}}
        .with_source(s.source());
  });

  const auto add_wall = [&](Row row, auto middle) {
    add(row, [=](const Setup& s) {
      return layered_bar({Layer{0.3, conducting(2), 4}, Contact{0.05}, middle(s),
                          Layer{0.3, conducting(0.7), 5, 2.0}},
                         cooled(s))
          .with_source(s.source());
    });
  };
  add_wall({"a wall of layers", 0.2}, [](const Setup&) { return Layer{0.4, conducting(5, 2), 3}; });
  add_wall({"a wall that melts", 0.3}, [](const Setup& s) {
    return Layer{0.4,
                 VariableMaterial{s.curve({0, 40, 40, 100}, {3, 2, 1, 1.5}), 1.0,
                                  s.curve({39, 40, 41}, {1, 40, 1})},
                 5};
  });

  // `core` is the conductivity in the middle of the box, or with `is_stack` of each layer.
  const auto filling = [](double core, bool is_stack) {
    return std::function{[=](Point<3> p) {
      const auto is_inner = [](double x) { return std::abs(x - 0.5) < 0.25; };
      const bool is_core = is_inner(p[0]) && (is_stack || (is_inner(p[1]) && is_inner(p[2])));
      return conducting(is_core ? core : 1, is_core ? core : 1);
    }};
  };
  const auto add_box = [&](Row row, std::array<int, 3> cells, double core, bool is_stack) {
    add(row, [=](const Setup& s) {
      const Grid grid{cells_between(0, 1, cells[0]), Axis{1, cells[1]}, Axis{1, cells[2]}};
      return Conduction{grid, filling(core, is_stack), cooled(s), shut(s), tied(s)}.with_source(
          s.source());
    });
  };
  add_box({"a box of one material", 0.06}, {6, 4, 5}, 1, false);
  add_box({"a stack", 0.08}, {8, 3, 4}, 3, true);
  add_box(
      {.name = "a mixed box with a section of 196", .is_large = true, .is_slow_to_factor = true},
      {14, 14, 15}, 3, false);
  add_box({.name = "a mixed box with a section of 210", .is_large = true}, {14, 15, 15}, 3, false);
  for (const int cells : {4, 15}) {
    add({.name = "a mixed ring of " + std::to_string(cells), .lag = 0.12, .is_large = cells > 4},
        [=](const Setup& s) {
          return Conduction{Grid{Axis{1, cells}, Axis{1, cells}, Axis{1, cells}}, filling(3, false),
                            cooled(s), Periodic{}, tied(s)}
              .with_source(s.source());
        });
  }
  for (const int cells : {15, 16}) {
    add({.name = "a radiating box of " + std::to_string(cells),
         .lag = 0.05,
         .radiates = true,
         .is_large = true},
        [=](const Setup& s) {
          const auto glowing = film(30, s.offset) + Radiation{0.9, s.offset, Celsius{}};
          return Conduction{Grid{Axis{1, 16}, Axis{1, 16}, Axis{1, cells}}, unit,
                            Ends{glowing, glowing}, tied(s), tied(s)}
              .with_source(s.source());
        });
  }

  // A plate around an insert, in air. `finish(parts, setup)` adds the plate's solid, and any more.
  const auto add_plate = [&](Row row, std::array<int, 2> cells, auto finish) {
    add(row, [=](const Setup& s) {
      Assembly<2> parts;
      parts.add_space("air", all_around, Convection{20.0, s.offset});
      finish(parts, s);
      parts.add_solid("insert", Box<2>{{0.25, 0.25}, {0.75, 0.5}}, conducting(3, 2));
      parts.add_source("insert", s.source(8));
      return parts.mesh(Grid{Axis{1, cells[0]}, Axis{1, cells[1]}});
    });
  };
  static constexpr Box<2> square{{0, 0}, {1, 1}};
  const auto plain = [](Assembly<2>& parts, const Setup&) {
    parts.add_solid("plate", square, unit);
  };
  const auto variable = [](Assembly<2>& parts, const Setup& s) {
    parts.add_solid(
        "plate", square,
        VariableMaterial{s.curve({0, 150}, {1, 1.6}), 1.0, s.curve({0, 150}, {1, 1.4})});
  };
  add_plate({.name = "a plate of 3840 cells", .is_large = true}, {60, 64}, plain);
  add_plate({.name = "a plate of 4096 cells", .is_large = true}, {64, 64}, plain);
  add_plate({.name = "a strip 16 cells across", .is_large = true}, {16, 256}, plain);
  add_plate({.name = "a strip 20 cells across", .is_large = true}, {20, 208}, plain);
  add_plate({"a variable plate"}, {8, 8}, variable);
  add_plate({.name = "a variable plate of 4096 cells", .is_large = true}, {64, 64}, variable);
  add_plate({.name = "a plate with a bore and an exchange", .has_only_its_source = false}, {16, 16},
            [=](Assembly<2>& parts, const Setup& s) {
              plain(parts, s);
              parts.add_space("bore", Ball<2>{{0.41, 0.76}, 0.17}, Convection{40.0, s.offset});
              parts.add_source("plate", Exchange{2.0, s.offset});
            });
  add_plate({"a plate around boiling water"}, {12, 12}, [=](Assembly<2>& parts, const Setup& s) {
    plain(parts, s);
    parts.add_space("bore", Ball<2>{{0.41, 0.76}, 0.17},
                    Convection{OfTemperature{s.curve({0, 30, 60, 90}, {4, 12, 4, 3})}, s.offset});
  });
  add_plate(
      {.name = "a plate with a thermostat", .has_only_its_source = false, .is_passive = false},
      {8, 8}, [=](Assembly<2>& parts, const Setup& s) {
        plain(parts, s);
        const double most = 500 * s.scale;
        parts.add_source("plate", OfTemperature{s.curve({20, 20}, {most, 0})});
      });
  const auto add_refined = [&](Row row, int cells, auto finish) {
    add_plate(row, {cells, cells}, [=](Assembly<2>& parts, const Setup& s) {
      finish(parts, s);
      const double width = 0.5 / cells;
      parts.refine(Box<2>{{0.1875, 0.1875}, {0.3125, 0.3125}}, Grading{width, width, 2});
    });
  };
  add_refined({"a refined plate"}, 8, plain);
  add_refined({"a refined variable plate"}, 8, variable);
  add_refined({.name = "a refined plate of over 4000 cells", .is_large = true}, 64, plain);
}

/// The same for plants, whose heating is the temperature of a zone.
template <class Visit>
void for_each_plant(const Visit& visit) {
  using namespace calor;
  const auto exchanger = [](const Setup& s) {
    const Samples heat = s.source(0.1);
    std::vector<double> wall = heat.values();
    for (double& each : wall) each += s.offset;
    return StreamPlant{Axis{1.0, 12},
                       std::array{Stream{8, 1}, Stream{-12, 1}, Stream{0, 1, 0.05}},
                       {{0, 2, Conductance{15}}, {1, 2, Conductance{15}}},
                       Inlets{s.offset, s.offset}}
        .with_zones(Zone{0.2, 0.7, Conductance{5}, Samples{heat.times(), wall}});
  };
  visit(Row{.name = "an exchanger", .lag = 0.2, .has_only_its_source = false},
        std::function{exchanger});
  visit(Row{.name = "an exchanger with a limiter", .lag = 0.2, .has_only_its_source = false},
        std::function{[=](const Setup& s) { return exchanger(s).with_space(VanLeer{}); }});
}

/// The same for bodies with nodes, and with heat or contacts that change. Each is a plate in air.
template <class Visit>
void for_each_coupled_body(const Visit& visit) {
  using namespace calor;
  static constexpr Box<2> duct{{0.25, 0.5}, {0.75, 0.75}};
  const auto add = [&](const Row& row, int cells, auto finish) {
    visit(row, std::function{[=](const Setup& s) {
            Assembly<2> parts;
            parts.add_space("air", all_around, Convection{20.0, s.offset});
            parts.add_solid("plate", Box<2>{{0, 0}, {1, 1}}, unit);
            finish(parts, s);
            if (!row.has_own_heater) parts.add_heater("plate", s.source());
            return parts.mesh(Grid{Axis{1, cells}, Axis{1, cells}});
          }});
  };
  const auto with_channel = [](Assembly<2>& parts, const Setup& s) {
    parts.add_channel("water", duct, {{0.25, 0.6}, {0.75, 0.6}}, Stream{2, 0.2}, Film{10.0},
                      Inlets{s.offset});
    parts.add_node("junction", HeatCapacity{0});
    parts.add_node("sensor", HeatCapacity{0.05});
    parts.add_link("junction", "plate", Conductance{3});
    parts.add_link("junction", "sensor", Conductance{3});
    parts.add_link("sensor", "plate", Conductance{0.1});
  };
  constexpr std::array<std::string_view, 3> of_channel{"water", "junction", "sensor"};
  add({.name = "a plate with a channel and nodes", .parts = of_channel}, 8, with_channel);
  add({.name = "a plate of 4096 cells with a channel", .is_large = true, .parts = of_channel}, 64,
      with_channel);
  add({.name = "a plate whose pump follows the time", .parts = of_channel}, 4,
      [=](Assembly<2>& parts, const Setup& s) {
        with_channel(parts, s);
        parts.set_flow("water", s.has_wind
                                    ? Samples{{s.start, s.start + 0.05, s.start + 0.2}, {2, 0, 2}}
                                    : Samples{{0.0}, {2.0}});
      });
  add({.name = "a plate around a radiating cavity", .radiates = true, .parts = {"gas"}}, 4,
      [](Assembly<2>& parts, const Setup&) {
        parts.add_node("gas", duct, HeatCapacity{0.05}, Film{2.0});
        parts.add_radiation("gas", Emissivity{0.7}, Celsius{});
      });
  add({.name = "a plate under a moving spot", .has_own_heater = true, .parts = {}}, 8,
      [](Assembly<2>& parts, const Setup& s) {
        const Point<2> end{0.7, 0.6};
        const Track<2> track{{s.start, s.start + 0.2},
                             {s.has_wind ? Point<2>{0.2, 0.3} : end, end}};
        parts.add_heater("arc", GaussianSpot<2>{{0.1, 0.15}}, track, s.source());
      });
  add({"a plate whose contact follows the temperature"}, 4, [](Assembly<2>& parts, const Setup& s) {
    parts.add_solid("insert", duct, conducting(3));
    parts.add_contact("plate", "insert", OfTemperature{s.curve({0, 50, 120}, {0.2, 0.05, 0.03})});
  });
  add({.name = "a plate whose heater follows the temperature and the time",
       .has_only_its_source = false,
       .has_own_heater = true,
       .parts = {}},
      4, [](Assembly<2>& parts, const Setup& s) {
        const auto watts = [current = s.source(), resistance = s.curve({0, 200}, {1, 0.5})](
                               double temperature, double time) {
          return current(time) * resistance(temperature);
        };
        parts.add_heater("plate", OfTemperature{watts});
      });
}

inline std::vector<std::array<calor::Point<3>, 3>> octahedron(const calor::Point<3>& centre,
                                                              double radius) {
  std::vector<std::array<calor::Point<3>, 3>> facets(8, {centre, centre, centre});
  for (std::size_t facet = 0; facet < facets.size(); ++facet) {
    for (std::size_t axis = 0; axis < 3; ++axis)
      facets[facet][axis][axis] += (facet >> axis & 1U) != 0 ? radius : -radius;
  }
  return facets;
}

/// The same for shapes of many pieces, and for cells that calor has chosen.
template <class Visit>
void for_each_shaped_body(const Visit& visit) {
  using namespace calor;
  const auto plate_around_outline = [](const auto& air) {
    Assembly<2> parts;
    parts.add_space("air", all_around, Convection{20.0, air});
    parts.add_solid("plate", Box<2>{{0, 0}, {1, 1}}, unit);
    parts.add_solid("insert", Outline{{0.2, 0.15}, {0.85, 0.3}, {0.55, 0.5}, {0.4, 0.85}},
                    conducting(3, 2));
    parts.add_contact("plate", "insert", Contact{0.02});
    return parts;
  };
  visit(Row{"a plate around an outline", 0.14}, std::function{[=](const Setup& s) {
          return plate_around_outline(s.offset)
              .mesh(Grid{Axis{1, 9}, Axis{1, 8}})
              .with_source(s.source());
        }});
  // It is meshed under the same inputs wherever it then stands, and so always gets the same cells.
  visit(Row{"a plate on a mesh that was found"}, std::function{[](const Setup& s) {
          const auto is_meshed = std::make_shared<bool>();
          Assembly<2> parts;
          parts.add_space("air", all_around,
                          Convection{20.0, [=](double) { return *is_meshed ? s.offset : 0; }});
          parts.add_solid("plate", Box<2>{{0, 0}, {1, 1}}, unit);
          parts.add_solid("insert", Box<2>{{0.25, 0.25}, {0.5, 0.5}}, conducting(2, 2));
          parts.add_heater("insert", [=](double) { return *is_meshed ? 0.0 : 1.0; });
          const Body<2> body = parts.mesh(Relative{0.2}, MeanTemperatureOf{"insert"});
          *is_meshed = true;
          return body.with_source(s.source());
        }});
  visit(Row{.name = "a block around a prism, a tube and a polyhedron",
            .parts = {"prism", "pipe", "gem"}},
        std::function{[](const Setup& s) {
          Assembly<3> parts;
          parts.add_space("air", Box<3>{{-9, -9, -9}, {9, 9, 9}}, Convection{20.0, s.offset});
          parts.add_solid("plate", Box<3>{{0, 0, 0}, {1, 1, 1}}, unit);
          parts.add_solid("prism", Prism{Outline{{0.05, 0.05}, {0.95, 0.1}, {0.1, 0.6}}, 0.0, 0.4},
                          conducting(3, 2));
          parts.add_solid("gem", Polyhedron{octahedron({0.62, 0.62, 0.62}, 0.36)}, conducting(2));
          parts.add_space("pipe", Tube{{{0.2, 0.85, -0.1}, {0.2, 0.8, 0.7}, {0.2, 0.2, 1.1}}, 0.14},
                          Convection{10.0, s.offset});
          parts.add_heater("gem", s.source());
          return parts.mesh(Grid{Axis{1, 7}, Axis{1, 7}, Axis{1, 7}});
        }});
}

}  // namespace test::laws
