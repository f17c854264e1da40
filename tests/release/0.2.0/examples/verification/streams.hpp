#pragma once

#include <calor/exact.hpp>
#include <calor/solve.hpp>
#include <calor/systems.hpp>

#include <array>
#include <cstddef>
#include <numbers>
#include <string>
#include <utility>

#include "verification/page.hpp"

namespace verification {

using namespace calor;

inline void stirred_zones(Page& page) {
  page.begin_case("A pipe as five stirred zones", "Computed",
                  "∂θ/∂t + 0.5 ∂θ/∂x + θ = 0 on a length of 1, with a unit step at the inlet. "
                  "`TrBdf2` at 0.001 on five\n`Upwind` cells, and then `exact_solution`, which "
                  "jumps from 0 to e⁻² at t = 2.");
  const auto pipe = heated_pipe(Axis{1.0, 5}, Stream{0.5, 1}, Conductance{1}, 0, Inlets{1});
  Stepper stepper{TrBdf2{}, pipe, TimeStep{1e-3}, 0};
  for (const auto& [time, known] :
       {std::pair{1.0, "0.0510492367"}, {2, "0.1537693357"}, {3, "0.1820124119"}}) {
    stepper.advance_to(time);
    page.compare("outlet at t = " + brief(time), known, stepper.measure(Outlet{0}), 1e-7);
  }
  page.compare("outlet, settled", "0.1859344321", steady_state(pipe).measure(Outlet{0}));
  const auto exact = exact_solution(pipe, 0);
  page.compare("exact outlet at t = 1.999999", "0.0000000000", exact.measure(Outlet{0}, 1.999999));
  page.compare("exact outlet at t = 2.000001", "0.1353352832", exact.measure(Outlet{0}, 2.000001));
}

inline void water_pipe(Page& page) {
  page.begin_case("A water pipe", "Computed",
                  "100 m of 50 mm bore, with ρ = 1000 and c = 4180, that loses 0.5 W/(m K) to "
                  "10 °C. The inlet is at\n80 °C. The delay is from `exact_solution`, and the rest "
                  "on 400 `Upwind` cells.");
  const auto pipe = [](double kilograms_per_second) {
    const Stream water{.capacity_rate = 4180 * kilograms_per_second,
                       .heat_capacity = 4180 * 1000 * 100 * std::numbers::pi * 0.025 * 0.025};
    return heated_pipe(Axis{100.0, 400}, water, Conductance{50}, 10, Inlets{80});
  };
  for (const double flow : {0.5, -0.5}) {
    const auto exact = exact_solution(pipe(flow), 10);
    double before = 0;
    double after = 1000;
    while (after - before > 1e-9) {
      const double middle = (before + after) / 2;
      (exact.measure(Outlet{0}, middle) < 40 ? before : after) = middle;
    }
    page.compare("delay at " + brief(flow) + " kg/s, s", "392.699", after);
    page.compare("settled outlet at " + brief(flow) + " kg/s, °C", "78.3452",
                 steady_state(pipe(flow)).measure(Outlet{0}), 1e-4);
  }
  Stepper still{TrBdf2{}, pipe(0), TimeStep{10}, 80};
  still.advance_to(3600);
  page.compare("after an hour with no flow, from 80 °C", "66.2149",
               still.measure(TemperatureAlong{0, 50}));
}

/// The hot and the cold outlet after a unit step at the hot inlet.
struct ExchangerFigures {
  using Pair = std::array<const char*, 2>;
  std::array<Pair, 3> at_5_15_and_45_s;
  Pair settled;
  Pair hot_gain;  // real and imaginary, at 0.1 rad/s
};

template <FlowArrangement Arrangement>
void exchanger(Page& page, const std::string& name, const ExchangerFigures& known) {
  page.begin_case(name, "Computed",
                  "The hot stream has 2000 W/K and holds 20 kJ/K, and the cold one 3000 W/K and "
                  "60 kJ/K. UA is 4000 W/K.\nFrom 0, with a unit step at the hot inlet. `Heun` at "
                  "0.01 s on 400 `VanLeer` cells, and `exact_system`.");
  const auto plant = heat_exchanger(Arrangement{}, Axis{5.0, 400}, Stream{2000, 20000},
                                    Stream{3000, 60000}, Conductance{4000}, Inlets{1, 0});
  const std::array<std::string, 2> outlets{"hot outlet", "cold outlet"};
  const ExactStreams exact = exact_system(plant, Outlet{0}, Outlet{1});
  Stepper stepper{Heun{}, plant.with_space(VanLeer{}), TimeStep{0.01}, 0};
  double time = 5;
  for (const auto& pair : known.at_5_15_and_45_s) {
    stepper.advance_to(time);
    const auto step = step_response(exact, time);
    for (std::size_t stream = 0; stream < 2; ++stream) {
      const std::string label = outlets[stream] + " at " + brief(time) + " s";
      page.compare(label + ", stepped", pair[stream], stepper.measure(Outlet{stream}), 1e-4);
      page.compare(label + ", exact", pair[stream], step(static_cast<int>(stream), 0), 1e-6);
    }
    time *= 3;
  }
  page.compare("hot outlet, settled, exact", known.settled[0], dc_gain(exact)(0, 0));
  page.compare("cold outlet, settled, exact", known.settled[1], dc_gain(exact)(1, 0));
  page.compare("hot outlet at 0.1 rad/s, exact", known.hot_gain[0], known.hot_gain[1],
               frequency_response(exact, 0.1)(0, 0));
}

inline void add_streams(Page& page) {
  page.section("Streams");
  stirred_zones(page);
  water_pipe(page);
  exchanger<ParallelFlow>(page, "An exchanger in parallel flow",
                          {{{{"0", "0"}, {"0.329626", "0.163820"}, {"0.421404", "0.385730"}}},
                           {"0.421404396008", "0.385730402661"},
                           {"0.125107744803", "-0.387038971191"}});
  exchanger<CounterFlow>(page, "An exchanger in counterflow",
                         {{{{"0", "0.172331"}, {"0.182859", "0.348231"}, {"0.256589", "0.486231"}}},
                          {"0.260199689726", "0.49320020685"},
                          {"0.0519085889986", "-0.198825447829"}});
}

}  // namespace verification
