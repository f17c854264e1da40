// Whole jobs on systems, against the solves that they are made of.

#include <calor/solve.hpp>
#include <calor/systems.hpp>

#include <benchmark/benchmark.h>

#include <array>
#include <cmath>
#include <cstddef>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "race.hpp"

namespace bench {
namespace {

using namespace calor;

struct Chip {
  Body<3> body;
  std::vector<MeanTemperatureOf> blocks;
};

/// A die of 12 mm square, whose top layer is a floor plan of heated blocks, on paste and a copper
/// spreader of 24 mm square with a coolant below. `width` is that of the die's cells, in m.
Chip chip(int columns, int rows, double width) {
  constexpr double side = 0.012;
  const Material silicon{130.0, 2330.0, 700.0};
  Assembly<3> parts;
  parts.add_space("coolant", Box<3>{{-1, -1, -1}, {1, 1, -0.002}}, Convection{1e4, 40.0});
  parts.add_solid("spreader", Box<3>{{-side / 2, -side / 2, -0.002}, {1.5 * side, 1.5 * side, 0}},
                  Material{390.0, 8960.0, 385.0});
  parts.add_solid("paste", Box<3>{{0, 0, 0}, {side, side, 5e-5}}, Material{4.0, 2500.0, 1000.0});
  parts.add_solid("die", Box<3>{{0, 0, 5e-5}, {side, side, 5e-4}}, silicon);
  std::vector<MeanTemperatureOf> blocks;
  for (int row = 0; row < rows; ++row) {
    for (int column = 0; column < columns; ++column) {
      const std::string name = "block " + std::to_string(blocks.size());
      parts.add_solid(name,
                      Box<3>{{side * column / columns, side * row / rows, 5e-4},
                             {side * (column + 1) / columns, side * (row + 1) / rows, 5.5e-4}},
                      silicon);
      parts.add_heater(name, 2.0);
      blocks.emplace_back(name);
    }
  }
  const Grading across{.finest = width, .widest = width};
  return {parts.mesh(across, across, Grading{.finest = width / 5, .widest = 2 * width}), blocks};
}

/// The difference is in the first block's steady temperature.
Sides chip_reduction(int columns, int rows, double width) {
  const Chip part = chip(size(columns, 2), size(rows, 1), size(1, 0) == 1 ? width : 0.006);
  const auto first_block = std::make_shared<std::array<double, 2>>();
  return {[=] {
            const Eigen::RowVectorXd gains =
                dc_gain(reduce(state_space(part.body, part.blocks), Relative{1e-3})).row(0);
            (*first_block)[0] = 40 * gains[0] + 2 * gains.tail(gains.size() - 1).sum();
          },
          [=] {
            for (std::size_t input = 0; input <= part.blocks.size(); ++input)
              (*first_block)[1] = steady_state(part.body).measure(part.blocks[0]);
          },
          [=] { return std::abs((*first_block)[0] - (*first_block)[1]); }};
}

/// A section through a die on a pad in a moulding, with a film on each of its four sides.
Body<2> moulded_die() {
  Assembly<2> parts;
  parts.add_space("below", Box<2>{{0, -1}, {0.02, 0}}, Convection{100.0, 40.0});
  parts.add_space("above", Box<2>{{0, 0.006}, {0.02, 1}}, Convection{100.0, 25.0});
  parts.add_space("left", Box<2>{{-1, 0}, {0, 0.006}}, Convection{100.0, 25.0});
  parts.add_space("right", Box<2>{{0.02, 0}, {1, 0.006}}, Convection{100.0, 25.0});
  parts.add_solid("moulding", Box<2>{{0, 0}, {0.02, 0.006}}, Material{0.9, 1900.0, 900.0});
  parts.add_solid("pad", Box<2>{{0.004, 0}, {0.016, 0.002}}, Material{390.0, 8960.0, 385.0});
  parts.add_solid("die", Box<2>{{0.008, 0.002}, {0.012, 0.003}}, Material{130.0, 2330.0, 700.0});
  parts.add_heater("die", 100.0);
  return parts.mesh(Grid{Axis{0.02, size(20, 5)}, Axis{0.006, size(12, 6)}});
}

/// The difference is in the die's resistance, at films that both models cover.
Sides four_ranges() {
  const Body<2> body = moulded_die();
  const auto resistances = std::make_shared<std::array<double, 2>>();
  const auto with_ranges = [=](std::size_t side, std::size_t count) {
    std::vector<FilmRange> ranges;
    for (const char* space : {"below", "above", "left", "right"})
      ranges.push_back({space, 1.0 * size(10, 90), 1.0 * size(10000, 110)});
    ranges.resize(count);
    return [=] {
      const auto family = compact_model(body, Relative{1e-2}, ranges, MeanTemperatureOf{"die"},
                                        HeatFlowFrom{"below"});
      (*resistances)[side] = dc_gain(family.system(std::vector(count, 100.0)))(0, 4);
    };
  };
  return {with_ranges(0, 4), with_ranges(1, 1),
          [=] { return std::abs((*resistances)[0] / (*resistances)[1] - 1); }};
}

template <class Call>
void add_small_call(const std::string& name, const Call& call) {
  benchmark::RegisterBenchmark((name + ", 20 cells").c_str(),
                               [call](benchmark::State& state) {
                                 for ([[maybe_unused]] auto round : state)
                                   benchmark::DoNotOptimize(call());
                               })
      ->Iterations(size(10000, 1))
      ->Unit(benchmark::kMicrosecond);
}

}  // namespace

void add_whole_systems() {
  const std::string peer = "a steady solve for each input";
  add({"reduce to 1e-3, a chip of 28 blocks", peer, 3, 1, 1e-6,
       [] { return chip_reduction(7, 4, 0.0004); }});
  add({"reduce to 1e-3, a chip of 100 blocks", peer, 1, 1, 1e-6,
       [] { return chip_reduction(10, 10, 0.0004); }});
  add({"compact_model, four ranges of h", "itself with one", 5, 1, 2e-2, four_ranges});

  const Conduction slab{Grid{Axis{0.1, 20}}, Material{1, 1e3, 1e3},
                        Ends{Flux{0.0}, Convection{10.0, 0.0}}};
  const LadderSystem system = state_space(slab, TemperatureAt{0.0});
  add_small_call("state_space", [=] { return state_space(slab, TemperatureAt{0.0}); });
  add_small_call("discretize", [=] { return discretize(system, TimeStep{60.0}); });
  add_small_call("frequency_response", [=] { return frequency_response(system, 1e-3); });
}

}  // namespace bench
