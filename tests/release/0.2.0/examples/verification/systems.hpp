#pragma once

#include <calor/systems.hpp>

#include <Eigen/Core>

#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <initializer_list>
#include <numbers>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "support/wall_iv.hpp"
#include "verification/page.hpp"

namespace verification {

using namespace calor;

/// From the air at each face to the heat flow into each face.
inline LadderSystem wall_between(const std::vector<BarPart>& parts, double low_resistance,
                                 double high_resistance) {
  const Ends films{Convection{1 / low_resistance, 0}, Convection{1 / high_resistance, 0}};
  return state_space(layered_bar(parts, films), HeatFlowInto{Face::x_low},
                     HeatFlowInto{Face::x_high});
}

inline void iso_13786(Page& page) {
  page.begin_case("ISO 13786, example D.1", "Published",
                  "A wall of 0.2 m with k = 1.8, ρ = 2400 and c = 1000. The surface resistances "
                  "are 0.13 inside and 0.04\noutside, and the period is 24 h. `frequency_response` "
                  "on 64 cells.");
  const LadderSystem wall = wall_between({Layer{0.2, {1.8, 2400, 1000}, 64}}, 0.13, 0.04);
  const double omega = 2 * std::numbers::pi / 86400;
  const Eigen::MatrixXcd gains = frequency_response(wall, omega);
  page.compare("U, W/(m² K)", "3.56", dc_gain(wall)(0, 0));
  page.compare("admittance inside, W/(m² K)", "5.70", std::abs(gains(0, 0)));
  page.compare("admittance outside, W/(m² K)", "11.59", std::abs(gains(1, 1)));
  page.compare("periodic transmittance, W/(m² K)", "1.83", std::abs(gains(0, 1)));
  page.compare("its delay, h", "5.7", -std::arg(-gains(0, 1)) / omega / 3600);
}

inline void wang_and_chen(Page& page) {
  page.begin_case("Wall IV of Wang and Chen (2003)", "Published",
                  "Brick, a cavity and concrete, between a room at 24 °C and "
                  "[a summer day](../examples/support/wall_iv.hpp)\nthat repeats. `response` on "
                  "128 cells, on the tenth day.");
  using namespace example::wall_iv;
  const LadderSystem wall =
      wall_between({Layer{0.105, brick, 64}, Contact{0.18}, Layer{0.1, concrete, 64}}, 0.06, 0.12);
  constexpr std::size_t hours = std::size_t{24} * 10;
  std::vector<double> times(hours);
  Eigen::MatrixXd air(hours, 2);
  for (std::size_t hour = 0; hour < hours; ++hour) {
    times[hour] = 3600 * static_cast<double>(hour);
    air.row(static_cast<Eigen::Index>(hour)) << outside_air[hour % 24], room_air;
  }
  const Eigen::MatrixXd into_wall = response(wall, times, air, StartState::settled);
  for (std::size_t hour = 0; hour < 24; ++hour) {
    page.compare("into the room at hour " + std::to_string(hour + 1) + ", W/m²",
                 Reference{published_flux[hour], 3},
                 -into_wall(static_cast<Eigen::Index>(hours - 24 + hour), 1), 0.002);
  }
}

inline void exact_bar(Page& page) {
  page.begin_case("The exact bar", "Computed",
                  "A steel bar of 0.1 m with its far end held, from the temperature at x = 0 to "
                  "that at x = 0.02.\n`exact_system`, with no grid. At 10⁴ rad/s, sinh overflows "
                  "in the textbook formula.");
  const Conduction held{Grid{Axis{0.1, 1}}, steel, Ends{Temperature{0}, Temperature{0}}};
  const ExactBar bar = exact_system(held, TemperatureAt{0.02});
  const auto gain = [&](double omega) { return frequency_response(bar, omega)(0, 0); };
  page.compare("gain at 0.001 rad/s", "0.796689315372", "-0.0432051390024", gain(0.001));
  page.compare("gain at 0.1 rad/s", "0.0579405610008", "-0.253687646649", gain(0.1));
  page.compare("gain at 10⁴ rad/s", "3.94993643825e-187", "1.2989767471e-185", gain(1e4));
  page.compare("unit step at 1 s", "2.07038304372e-05", step_response(bar, 1)(0, 0), 1e-14);
  page.compare("unit step at 10 s", "0.178227437521", step_response(bar, 10)(0, 0));
  page.compare("unit step at 100 s", "0.67019009003", step_response(bar, 100)(0, 0));
}

inline void reduced_wall(Page& page) {
  page.begin_case(
      "A reduced wall", "Computed",
      "The wall of ISO 13786 above, after `reduce` with a `Tolerance` of 0.001 W/(m² K), "
      "against all of its\n64 cells. The static gain is kept.");
  constexpr double tolerance = 1e-3;
  const auto wall =
      reduce(wall_between({Layer{0.2, {1.8, 2400, 1000}, 64}}, 0.13, 0.04), Tolerance{tolerance});
  std::size_t count = 0;
  for (const char* known : {"7.499493", "2.982490", "1.125438"}) {
    const double value = wall.hankel_values().at(count++);
    page.compare("Hankel value " + std::to_string(count) + ", W/(m² K)", known, value);
  }
  page.compare("U, W/(m² K)", "3.55731", dc_gain(wall)(0, 0));
  for (const auto& [hours, admittance, transmittance] :
       {std::tuple{24.0, "11.59148", "1.82688"}, {1, "20.47241", "0.00369"}}) {
    const Eigen::MatrixXcd gains = frequency_response(wall, 2 * std::numbers::pi / (3600 * hours));
    const std::string when = " at " + brief(hours) + " h, W/(m² K)";
    page.compare("admittance outside" + when, admittance, std::abs(gains(1, 1)), tolerance);
    page.compare("transmittance" + when, transmittance, std::abs(gains(0, 1)), tolerance);
  }
}

/// N cells with k / (rho c dx^2) = 1, from a held node to the first cell.
inline LadderSystem paper_bar(int cells) {
  const Conduction bar{Grid{Axis{1.0 * cells, cells}}, unit, Ends{HeldNode{0}, Insulated{}}};
  return state_space(bar, TemperatureAt{0.5});
}

inline void printed_bars(Page& page) {
  page.begin_case("The bars of Alcorta García, Cedillo Garza and Castillo Martínez", "Published",
                  "N cells with k/(ρ c Δx²) = 1, from a `HeldNode` to the first cell; the far end "
                  "is insulated. The\npaper's corner for N = 2 is left out, since it "
                  "[does not follow its formula](fractional.md#where-the-printed-paper-differs).");
  const auto compare_roots = [&](const std::string& label, const Roots& roots,
                                 std::initializer_list<const char*> published) {
    std::size_t count = 0;
    for (const char* root : published) {
      const double found = roots.at(count++).real();
      page.compare(label + std::to_string(count), root, found, 5e-5);
    }
  };
  const auto compare_polynomial = [&](const std::string& label, const auto& found,
                                      std::initializer_list<const char*> published) {
    const double* next = found.data();
    std::size_t power = published.size();
    for (const char* coefficient : published)
      page.compare(label + std::to_string(--power), coefficient, *next++, 1e-13);
  };
  const LadderSystem two = paper_bar(2);
  compare_roots("N = 2, pole ", poles(two), {"-0.382", "-2.618"});
  compare_roots("N = 2, zero ", zeros(two), {"-1"});
  page.compare("N = 2, order", "0.5", fit_fractional(two, PoleZeroAverage{}).order, 5e-7);

  const LadderSystem five = paper_bar(5);
  compare_polynomial("N = 5, numerator, s^", polynomials(five).numerator,
                     {"1", "7", "15", "10", "1"});
  compare_polynomial("N = 5, denominator, s^", polynomials(five).denominator,
                     {"1", "9", "28", "35", "15", "1"});
  compare_roots("N = 5, pole ", poles(five),
                {"-0.081", "-0.6903", "-1.7154", "-2.8308", "-3.6825"});
  compare_roots("N = 5, zero ", zeros(five), {"-0.1206", "-1", "-2.3473", "-3.5321"});
  const auto fit = fit_fractional(five, PoleZeroAverage{});
  page.compare("N = 5, order", "0.515", fit.order);
  page.compare("N = 5, corner", "1.1488", fit.corner);
}

inline void fractional_fits(Page& page) {
  page.begin_case("Fractional fits of those bars", "Computed",
                  "Both [methods](fractional.md#fitting) keep the static gain. The error is the "
                  "largest between the first\nand the last pole.");
  using Figures = std::array<const char*, 3>;
  for (const auto& [cells, average, minimax] :
       {std::tuple{2, Figures{"0.500000", "0.145898", "2.006"},
                   Figures{"0.5547", "0.2726", "0.106"}},
        {5, {"0.515120", "1.148791", "7.307"}, {"0.3962", "0.1204", "0.955"}},
        {50, {"0.503086", "1.889634", "9.557"}, {"0.3943", "0.1141", "1.090"}}}) {
    const auto compare_fit = [&](const std::string& label, const auto& fit, const Figures& known) {
      page.compare(label + ", order", known[0], fit.order);
      page.compare(label + ", corner", known[1], fit.corner);
      page.compare(label + ", error in dB", known[2], fit.max_error_db);
    };
    const std::string name = "N = " + std::to_string(cells);
    const LadderSystem bar = paper_bar(cells);
    const auto paper = fit_fractional(bar, PoleZeroAverage{});
    compare_fit(name + ", `PoleZeroAverage`", paper, average);
    compare_fit(name + ", `Minimax`",
                fit_fractional(bar, Minimax{paper.band.low(), paper.band.high()}), minimax);
  }
}

inline void fractional_steps(Page& page) {
  page.begin_case("Fractional step responses", "Computed",
                  "`FractionalLag` is 1/(1 + s/1.1488)^0.515, and `CaputoLag` is 1/(1 + s^0.5).");
  for (const auto& [time, known] : {std::pair{0.01, "0.112591167243"}, {1, "0.865397113661"}}) {
    page.compare("`FractionalLag` at t = " + brief(time), known,
                 step_response(FractionalLag{1, 1.1488, 0.515}, time)(0, 0));
  }
  for (const auto& [time, known] :
       {std::pair{0.01, "0.103543"}, {1, "0.572416"}, {100, "0.943859"}}) {
    page.compare("`CaputoLag` at t = " + brief(time), known,
                 step_response(CaputoLag{1, 1, 0.5}, time)(0, 0));
  }
}

inline void add_systems(Page& page) {
  page.section("The bar as a system");
  for (const auto add : {iso_13786, wang_and_chen, exact_bar, reduced_wall, printed_bars,
                         fractional_fits, fractional_steps}) {
    add(page);
  }
}

}  // namespace verification
