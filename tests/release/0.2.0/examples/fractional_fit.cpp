// The bars of Alcorta García and others for N = 2 and 5: their fit, and the best one of that form.

#include <calor/systems.hpp>

#include <iostream>
#include <string>

#include "support/bode_panels.hpp"
#include "support/reference.hpp"

using namespace calor;

int main() {
  constexpr Material unit{.conductivity = 1.0, .density = 1.0, .specific_heat = 1.0};
  for (const int segments : {2, 5}) {
    const Conduction bar{Grid{Axis{1.0 * segments, segments}}, unit,
                         Ends{HeldNode{0.0}, Insulated{}}};
    const auto system = state_space(bar, TemperatureAt{0.5});

    const auto paper = fit_fractional(system, PoleZeroAverage{});
    const auto best = fit_fractional(system, Minimax{paper.band.low(), paper.band.high()});
    for (const auto& fit : {paper, best}) {
      std::cout << "order " << fit.order << ", corner " << fit.corner << " rad/s, off by "
                << fit.max_error_db << " dB and " << fit.max_phase_error_degrees << " degrees\n";
    }
    example::compare("the paper's order", paper.order, segments == 2 ? 0.5 : 0.515, 5e-4);

    const auto ordinary = state_space(best, Band{1e-3, 1e3}, Tolerance{1e-3});
    const auto sampled = discretize(ordinary, TimeStep{0.1});
    example::compare("sampled against exact, at 5 s",
                     response(sampled, Eigen::VectorXd::Ones(51))(50, 0),
                     step_response(best, 5.0)(0, 0), 1e-3);

    const auto omegas = Band{1e-3, 1e2}.frequencies(200);
    example::BodePanels panels{"N = " + std::to_string(segments) +
                               "; shaded: from the first to the last pole"};
    for (example::Panel* panel : {&panels.magnitude, &panels.phase}) {
      panel->settings += "; set object rectangle from first " + std::to_string(paper.band.low()) +
                         ", graph 0 to first " + std::to_string(paper.band.high()) +
                         ", graph 1 behind fc rgb '#ececec' fs solid noborder";
    }
    panels.add({"bar", "lines lw 4 lc 'gray50'"}, bode(system, omegas));
    panels.add({"pole-zero average"}, bode(paper, omegas));
    panels.add({"minimax fit", "lines lw 2 lc 'dark-orange'"}, bode(best, omegas));
    example::draw("fractional_fit_" + std::to_string(segments), {panels.magnitude, panels.phase});
  }
}
