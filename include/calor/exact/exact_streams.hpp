#pragma once

#include <calor/exact/stream_stretches.hpp>
#include <calor/kernels/dense/band_solver.hpp>
#include <calor/kernels/functions/inverse_laplace.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <type_traits>
#include <vector>

namespace calor {
namespace detail {

/// (1 - exp(-z)) / z.
inline std::complex<double> mean_decay(std::complex<double> z) {
  if (std::abs(z) > 0.01) return (1.0 - std::exp(-z)) / z;
  return 1.0 - z / 2.0 * (1.0 - z / 3.0 * (1.0 - z / 4.0 * (1.0 - z / 5.0 * (1.0 - z / 6.0))));
}

using Pair = std::array<std::complex<double>, 2>;

/// What leaves a stretch for what enters it. `loss` is each stream's own exponent over the stretch,
/// and `pull` its NTU to the other. No exponential grows, so nothing cancels or overflows in
/// counterflow, and equal capacity rates are no special case.
inline std::array<Pair, 2> scattering(const Pair& loss, const std::array<double, 2>& pull,
                                      bool is_opposed) {
  const std::complex<double> sum = (loss[0] + loss[1]) / 2.0;
  const std::complex<double> gap = (loss[0] - loss[1]) / 2.0;
  const double both = std::sqrt(pull[0] * pull[1]);
  const std::complex<double> root =
      std::sqrt(is_opposed ? (sum - both) * (sum + both) : gap * gap + both * both);
  const std::complex<double> odd = mean_decay(2.0 * root);  // exp(-root) sinh(root) / root
  const std::complex<double> even = 1.0 - root * odd;       // exp(-root) cosh(root)
  if (is_opposed) {
    const std::complex<double> share = 1.0 / (even + sum * odd);
    return {Pair{std::exp(-gap - root) * share, pull[0] * odd * share},
            Pair{pull[1] * odd * share, std::exp(gap - root) * share}};
  }
  const std::complex<double> slow = std::exp(root - sum);
  return {Pair{slow * (even - gap * odd), slow * pull[0] * odd},
          Pair{slow * pull[1] * odd, slow * (even + gap * odd)}};
}

/// Opens `ExactStreams` to `step_response` and `exact_solution`.
struct StreamSteps {
  template <class System>
  static Eigen::MatrixXd at(const System& system, double time) {
    return system.step_at(time);
  }
};

}  // namespace detail

/// The transfer functions of one or two flowing streams, with the inputs and outputs of their
/// `state_space`, for s in the right half plane.
class ExactStreams {
 public:
  template <StreamModel Plant, Probe... Probes>
  explicit ExactStreams(const Plant& plant, const Probes&... probes)
      : count_{Plant::stream_count},
        inputs_{detail::plant_inputs(plant)},
        readings_{detail::reading_of(plant, probes)...},
        length_{plant.axis().length()},
        coupling_{plant.coupling(0, count_ - 1)} {
    std::vector<double> cuts;
    cuts.reserve(readings_.size());
    for (const detail::Reading& reading : readings_) cuts.push_back(reading.position);
    stretches_ = detail::stretches_of(plant, cuts);
    for (std::size_t stream = 0; stream < 2; ++stream) {
      streams_[stream] = plant.streams()[std::min(stream, count_ - 1)];
      if (streams_[stream].capacity_rate == 0)
        detail::fail("exact transfer functions need stream ", stream, " to flow");
    }
  }

  [[nodiscard]] Eigen::Index inputs() const { return inputs_; }
  [[nodiscard]] Eigen::Index outputs() const { return std::ssize(readings_); }

  /// The unknowns are the two temperatures at each cut. A single stream gets an idle twin.
  [[nodiscard]] Eigen::MatrixXcd transfer(std::complex<double> s) const {
    detail::BandSolver<std::complex<double>> matrix{2 * stretches_.size() + 2, 3};
    Eigen::MatrixXcd nodes =
        Eigen::MatrixXcd::Zero(static_cast<Eigen::Index>(matrix.size()), inputs_);
    const auto node_at = [&](std::size_t node, std::size_t input) -> std::complex<double>& {
      return nodes.data()[input * matrix.size() + node];
    };
    for (std::size_t i = 0; i < matrix.size(); ++i) matrix.at(i, i) = 1;
    for (std::size_t stream = 0; stream < count_; ++stream) {
      node_at(entry_of(stream, streams_[stream].capacity_rate < 0 ? stretches_.size() - 1 : 0),
              stream) = 1;
    }
    for (std::size_t number = 0; number < stretches_.size(); ++number)
      add_stretch(number, s, matrix, node_at);
    Eigen::MatrixXcd gains = Eigen::MatrixXcd::Constant(outputs(), inputs_, detail::infinity);
    if (!matrix.factor()) return gains;
    for (std::size_t input = 0; input < static_cast<std::size_t>(inputs_); ++input) {
      matrix.solve(&node_at(0, input));
      for (std::size_t output = 0; output < readings_.size(); ++output) {
        const detail::Reading& reading = readings_[output];
        const auto cut = std::ranges::count_if(stretches_, [&](const detail::Stretch& each) {
          return (each.from + each.to) / 2 < reading.position;
        });
        const std::complex<double> value =
            node_at(2 * static_cast<std::size_t>(cut) + reading.stream, input);
        gains.data()[input * readings_.size() + output] =
            reading.scale * (value - (reading.is_duty && input == reading.stream ? 1.0 : 0.0));
      }
    }
    return gains;
  }

 private:
  friend detail::StreamSteps;

  /// Exact for one stream, with its true delay. For two it is within 1e-5 of a unit step; so near
  /// to a front that this cannot be reached (about 0.02 % of the time) it is an error.
  template <class Lazy = void>
  [[nodiscard]] Eigen::MatrixXd step_at(double time) const {
    using Gains = std::conditional_t<std::is_void_v<Lazy>, Eigen::MatrixXcd, Lazy>;
    Eigen::MatrixXd steps = Eigen::MatrixXd::Zero(outputs(), inputs_);
    if (count_ == 2 && time > 0) {
      Eigen::VectorXd scales(outputs());
      std::ranges::transform(readings_, scales.data(), &detail::Reading::scale);
      return scales.asDiagonal() * detail::fourier_inverse(time, [&](std::complex<double> s) {
               return Gains{scales.cwiseInverse().asDiagonal() * transfer(s) / s}.real().eval();
             });
    }
    for (Eigen::Index output = 0; output < outputs(); ++output) {
      const detail::Reading& reading = readings_[static_cast<std::size_t>(output)];
      double kept = 1;
      for (const detail::Leg& leg :
           detail::legs_to(reading.position, streams_[reading.stream], stretches_)) {
        const double gained =
            -std::expm1(-leg.rate * std::clamp(time - leg.age, 0.0, leg.duration));
        if (gained > 0)
          steps(output, 1 + static_cast<Eigen::Index>(leg.zone)) += reading.scale * kept * gained;
        kept *= time >= leg.age + leg.duration ? std::exp(-leg.rate * leg.duration) : 0;
      }
      steps(output, static_cast<Eigen::Index>(reading.stream)) =
          reading.scale * (kept - (reading.is_duty ? 1 : 0));
    }
    return steps;
  }

  [[nodiscard]] std::size_t entry_of(std::size_t stream, std::size_t stretch) const {
    return 2 * (stretch + (streams_[stream].capacity_rate < 0 ? 1 : 0)) + stream;
  }

  /// leaving = settled + S (entering - settled), where a zone alone would bring the streams to
  /// `settled`.
  template <class Matrix, class NodeAt>
  void add_stretch(std::size_t number, std::complex<double> s, Matrix& matrix,
                   const NodeAt& node_at) const {
    const detail::Stretch& stretch = stretches_[number];
    const double link = coupling_ / length_;
    detail::Pair own{};  // W/(m K), to all but the other stream
    detail::Pair loss{};
    std::array<double, 2> pull{};
    for (std::size_t i = 0; i < 2; ++i) {
      const double per_conductance =
          (stretch.to - stretch.from) / std::abs(streams_[i].capacity_rate);
      own[i] = s * streams_[i].heat_capacity / length_ + stretch.exposure[i];
      loss[i] = (own[i] + link) * per_conductance;
      pull[i] = link * per_conductance;
    }
    const bool is_opposed = (streams_[0].capacity_rate < 0) != (streams_[1].capacity_rate < 0);
    auto passed = detail::scattering(loss, pull, is_opposed);
    if (link == 0)
      passed = {detail::Pair{std::exp(-loss[0]), 0}, detail::Pair{0, std::exp(-loss[1])}};
    for (std::size_t i = 0; i < 2; ++i) {
      const std::size_t exit = 4 * number + 2 + 2 * i - entry_of(i, number);
      for (std::size_t j = 0; j < 2; ++j) {
        matrix.at(exit, entry_of(j, number)) -= passed[i][j];
        if (stretch.zone[j] == detail::Stretch::no_zone) continue;
        const std::complex<double> follows = link == 0 ? 0 : link / (link + own[1 - j]);
        const std::complex<double> settled = stretch.exposure[j] / (own[j] + follows * own[1 - j]);
        node_at(exit, count_ + stretch.zone[j]) +=
            settled * ((i == j ? 1 : follows) - passed[i][j] - passed[i][1 - j] * follows);
      }
    }
  }

  std::size_t count_;
  Eigen::Index inputs_;
  std::vector<detail::Reading> readings_;
  double length_;
  double coupling_;
  std::array<Stream, 2> streams_{};
  std::vector<detail::Stretch> stretches_;
};

/// The plant without its grid, at its streams' own capacity rates.
template <StreamModel Plant, Probe... Probes>
  requires(sizeof...(Probes) > 0)
[[nodiscard]] ExactStreams exact_system(const Plant& plant, const Probes&... probes) {
  return ExactStreams{plant, probes...};
}

/// The share of the greatest possible duty that passes between two streams, with no grid.
template <StreamModel Plant>
[[nodiscard]] double effectiveness(const Plant& exchanger) {
  static_assert(Plant::inlet_count == 2, "calor: effectiveness is for a plant of two streams");
  const auto rates = exchanger.capacity_rates();
  return exact_system(exchanger, Duty{1}).transfer(0)(0, 0).real() /
         std::min(std::abs(rates[0]), std::abs(rates[1]));
}

}  // namespace calor
