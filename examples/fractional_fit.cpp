// The bars of Alcorta García and others for N = 2 and 5: their fit, and the best one of that form.

#include <calor/io/pictures.hpp>
#include <calor/systems.hpp>

#include <iostream>
#include <string>

#include "support/bode_charts.hpp"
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
    example::BodeCharts charts{"N = " + std::to_string(segments)};
    charts.add("bar", bode(system, omegas), Stroke::wide);
    charts.add("pole-zero average", bode(paper, omegas));
    charts.add("minimax fit", bode(best, omegas));
    save_picture("fractional_fit_" + std::to_string(segments) + ".svg", charts.magnitude,
                 charts.phase);
  }
}
