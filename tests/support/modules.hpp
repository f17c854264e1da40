#pragma once

#include <calor/systems.hpp>

#include <algorithm>
#include <vector>

namespace test {

inline std::vector<double> edges_between(double low, double high, int cells) {
  std::vector<double> edges;
  for (int i = 0; i <= cells; ++i) edges.push_back(low + (high - low) * i / cells);
  return edges;
}

/// Two dies on a plate, between a coolant and the air. Its inputs are the coolant, the air and the
/// dies.
inline calor::Body<2> two_dies(double coolant = 5000, double air = 10) {
  using namespace calor;
  Assembly<2> parts;
  parts.add_space("coolant", Box<2>{{0, -1}, {0.03, 0}}, Convection{coolant, 40.0});
  parts.add_space("air", Box<2>{{0, 0.003}, {0.03, 1}}, Convection{air, 25.0});
  parts.add_solid("plate", Box<2>{{0, 0}, {0.03, 0.003}}, Material{200.0, 2700.0, 900.0});
  parts.add_solid("left", Box<2>{{0.004, 0.003}, {0.01, 0.0033}}, Material{130.0, 2330.0, 700.0});
  parts.add_solid("right <&>", Box<2>{{0.02, 0.003}, {0.024, 0.0033}},
                  Material{3.0, 2000.0, 900.0});
  parts.add_contact("left", "plate", Contact{1e-5});
  parts.add_heater("left", 3000.0);
  parts.add_heater("right <&>", 1000.0);
  return parts.mesh(Grading{.finest = 0.002, .widest = 0.002},
                    Grading{.finest = 1e-4, .widest = 0.001, .growth = 2});
}

inline std::vector<calor::MeanTemperatureOf> both_dies() {
  return {calor::MeanTemperatureOf{"left"}, calor::MeanTemperatureOf{"right <&>"}};
}

template <class First, class Second>
double largest_gain_gap(const First& first, const Second& second, double omega) {
  return (calor::frequency_response(first, omega) - calor::frequency_response(second, omega))
      .cwiseAbs()
      .maxCoeff();
}

/// The error as `Relative` defines it, at some frequencies.
template <class Model, class Full>
double relative_gap(const Model& model, const Full& full, const std::vector<double>& omegas) {
  Eigen::MatrixXd peaks = calor::dc_gain(full).cwiseAbs().cwiseMax(full.D().cwiseAbs());
  Eigen::MatrixXd gaps = (model.D() - full.D()).cwiseAbs();
  for (const double omega : omegas) {
    const Eigen::MatrixXcd gains = calor::frequency_response(full, omega);
    peaks = peaks.cwiseMax(gains.cwiseAbs());
    gaps = gaps.cwiseMax((calor::frequency_response(model, omega) - gains).cwiseAbs());
  }
  for (Eigen::Index input = 0; input < peaks.cols(); ++input) {
    gaps.col(input) /= peaks.col(input).maxCoeff();
    peaks.col(input) /= peaks.col(input).maxCoeff();
  }
  for (Eigen::Index output = 0; output < peaks.rows(); ++output)
    gaps.row(output) /= peaks.row(output).maxCoeff();
  return gaps.maxCoeff();
}

}  // namespace test
