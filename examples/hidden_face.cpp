// Estimates a furnace wall's hot face from a noisy sensor on its cold face, with a reduced model
// and a Kalman filter. The "plant" is a fine simulation of the wall.

#include <calor/io/pictures.hpp>
#include <calor/solve.hpp>
#include <calor/systems.hpp>

#include <cmath>
#include <random>

#include "support/reference.hpp"

using namespace calor;

namespace {

constexpr int order = 4;
constexpr double ambient = 30;        // deg C
constexpr double sensor_noise = 0.5;  // K
constexpr double gas_wander = 6;      // K in a sample: how fast the filter lets the gas change

/// Its state is the wall's, and then the unknown gas temperature as a random walk.
class Filter {
 public:
  Filter(const SampledSystem& wall, double gas) {
    transition_.topRows(order) << wall.A(), wall.B().col(0);
    from_ambient_.head(order) = wall.B().col(1) * ambient;
    outputs_ << wall.C(), wall.D().col(0);
    output_offsets_ = wall.D().col(1) * ambient;
    state_ << wall.settled_state(Eigen::Vector2d{gas, ambient}), gas;
  }

  /// Takes a reading of the cold face, and returns the hot face.
  double update(double reading) {
    state_ = transition_ * state_ + from_ambient_;
    covariance_ = transition_ * covariance_ * transition_.transpose();
    covariance_(order, order) += gas_wander * gas_wander;
    const Vector spread = covariance_ * outputs_.row(0).transpose();
    const Vector gain = spread / (outputs_.row(0).dot(spread) + sensor_noise * sensor_noise);
    state_ += gain * (reading - outputs_.row(0).dot(state_) - output_offsets_[0]);
    covariance_ -= gain * spread.transpose();
    return outputs_.row(1).dot(state_) + output_offsets_[1];
  }

 private:
  using Vector = Eigen::Matrix<double, order + 1, 1>;
  using Matrix = Eigen::Matrix<double, order + 1, order + 1>;
  Matrix transition_ = Matrix::Identity();
  Matrix covariance_ = Matrix::Zero();
  Vector from_ambient_ = Vector::Zero();
  Vector state_;
  Eigen::Matrix<double, 2, order + 1> outputs_;
  Eigen::Vector2d output_offsets_;
};

}  // namespace

int main() {
  constexpr Material magnesia{.conductivity = 4.0, .density = 2900.0, .specific_heat = 1100.0};
  constexpr Material steel{.conductivity = 45.0, .density = 7800.0, .specific_heat = 480.0};
  const Samples gas{{0.0, 14400.0, 21600.0, 43200.0, 50400.0, 64800.0, 68400.0},
                    {1000.0, 1000.0, 1250.0, 1250.0, 900.0, 900.0, 1100.0}};
  const auto wall = layered_bar({Layer{0.1, magnesia, 40}, Contact{0.002}, Layer{0.01, steel, 4}},
                                Ends{Convection{150.0, gas}, Convection{40.0, ambient}});
  const TemperatureAt cold{0.11};
  const TemperatureAt hot{0.0};
  const TimeStep period{60.0};
  Filter filter{discretize(reduce(state_space(wall, cold, hot), order), period), gas(0)};

  Stepper plant{TrBdf2{}, wall, period, steady_state(wall).field()};
  std::mt19937 random{1};
  std::normal_distribution noise{0.0, sensor_noise};
  Trace readings{"sensor"};
  Trace truth{"true", Stroke::wide};
  Trace estimates{"estimate"};
  constexpr int samples = 1440;
  double squares = 0;
  for (int sample = 0; sample < samples; ++sample) {
    plant.step();
    const double reading = plant.measure(cold) + noise(random);
    const double estimate = filter.update(reading);
    squares += std::pow(estimate - plant.measure(hot), 2);
    readings.add(plant.time() / 3600, reading);
    truth.add(plant.time() / 3600, plant.measure(hot));
    estimates.add(plant.time() / 3600, estimate);
  }
  // The goal is 5 % of the 300 K over which the hot face swings.
  example::compare("rms error of the hot face, K", std::sqrt(squares / samples), 0, 15);
  save_picture(
      "hidden_face.svg", Chart{"Cold face", "time (h)", "temperature (°C)", {readings}},
      Chart{"Hot face, by a Kalman filter", "time (h)", "temperature (°C)", {truth, estimates}});
}
