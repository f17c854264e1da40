#pragma once

#include <calor/core/math.hpp>
#include <calor/exact/plant_description.hpp>
#include <calor/exact/scattering.hpp>
#include <calor/kernels/dense/band_solver.hpp>

#include <algorithm>
#include <array>
#include <complex>
#include <cstddef>
#include <vector>

namespace calor::detail {

/// The exact transfer functions of flowing streams. The unknowns are the two temperatures at each
/// cut. A single stream gets an idle partner.
class StreamTransfer {
 public:
  /// What is left out of the answer of a stream to its own inlet, before the solve and so without
  /// cancellation.
  enum class Without : unsigned char {
    nothing,
    inlet,  // the inlet's temperature itself
    front   // what arrives without ever leaving the stream
  };

  StreamTransfer(const PlantDescription& plant, const std::vector<Reading>& readings)
      : count_{plant.count},
        inputs_{plant.inputs.size()},
        length_{plant.axis.length()},
        link_{plant.coupling / length_},
        streams_{plant.streams},
        readings_{readings} {
    std::vector<double> cuts;
    cuts.reserve(readings.size());
    for (const Reading& reading : readings) cuts.push_back(reading.position);
    stretches_ = stretches_of(plant, cuts);
    for (const Reading& reading : readings) {
      const auto cut = std::count_if(
          stretches_.begin(), stretches_.end(),
          [&](const Stretch& each) { return (each.from + each.to) / 2 < reading.position; });
      nodes_.push_back(2 * static_cast<std::size_t>(cut) + reading.stream);
    }
  }

  /// With the entry for an output and an input at output * inputs + input. At a pole they are
  /// infinite. A duty is always without the inlet, unless it is without the front.
  [[nodiscard]] std::vector<std::complex<double>> gains(std::complex<double> s,
                                                        Without part = Without::nothing) const {
    BandSolver<std::complex<double>> matrix{2 * stretches_.size() + 2, 3};
    for (std::size_t i = 0; i < matrix.size(); ++i) matrix.at(i, i) = 1;
    std::vector<Passage> passages;
    passages.reserve(stretches_.size());
    for (std::size_t number = 0; number < stretches_.size(); ++number) {
      const Scattering& passed = passages.emplace_back(passage(stretches_[number], s)).passed;
      for (std::size_t i = 0; i < 2; ++i) {
        matrix.at(exit_of(i, number), entry_of(i, number)) -= passed.kept[i];
        matrix.at(exit_of(i, number), entry_of(1 - i, number)) -= passed.crossed[i];
      }
    }
    std::vector<std::complex<double>> gains(readings_.size() * inputs_, infinity);
    if (!matrix.factor()) return gains;
    for (std::size_t input = 0; input < inputs_; ++input) {
      const auto solved = [&](Without without) {
        std::vector<std::complex<double>> nodes = input < count_
                                                      ? inlet_drive(passages, input, without)
                                                      : zone_drive(passages, input - count_);
        matrix.solve(nodes.data());
        return nodes;
      };
      const std::vector<std::complex<double>> nodes = solved(part);
      for (std::size_t output = 0; output < readings_.size(); ++output) {
        const Reading& reading = readings_[output];
        const bool is_rise = reading.is_duty && reading.stream == input && part == Without::nothing;
        gains[output * inputs_ + input] =
            reading.scale *
            (is_rise ? solved(Without::inlet)[nodes_[output]] : nodes[nodes_[output]]);
      }
    }
    return gains;
  }

 private:
  struct Passage {
    Scattering passed;
    std::array<Pair, 2> heated;  // by the stream that a zone acts on, and by the one that leaves
  };

  [[nodiscard]] bool is_reversed(std::size_t stream) const {
    return streams_[stream].capacity_rate < 0;
  }

  [[nodiscard]] std::size_t entry_of(std::size_t stream, std::size_t stretch) const {
    return 2 * (stretch + (is_reversed(stream) ? 1 : 0)) + stream;
  }

  [[nodiscard]] std::size_t exit_of(std::size_t stream, std::size_t stretch) const {
    return 2 * (stretch + (is_reversed(stream) ? 0 : 1)) + stream;
  }

  /// leaving = settled + S (entering - settled), where a zone alone would bring the streams to
  /// `settled`.
  [[nodiscard]] Passage passage(const Stretch& stretch, std::complex<double> s) const {
    Pair own{};  // W/(m K), to all but the other stream
    std::array<double, 2> per_conductance{};
    for (std::size_t i = 0; i < 2; ++i) {
      own[i] = s * streams_[i].heat_capacity / length_ + stretch.exposure[i];
      per_conductance[i] = (stretch.to - stretch.from) / std::abs(streams_[i].capacity_rate);
    }
    Passage result{scattering({own[0] * per_conductance[0], own[1] * per_conductance[1]},
                              {link_ * per_conductance[0], link_ * per_conductance[1]},
                              is_reversed(0) != is_reversed(1)),
                   {}};
    for (std::size_t j = 0; j < 2; ++j) {
      if (stretch.exposure[j] == 0) continue;
      const std::complex<double> follows = link_ == 0 ? 0 : link_ / (link_ + own[1 - j]);
      Pair settled{};
      settled[j] = stretch.exposure[j] / (own[j] + follows * own[1 - j]);
      settled[1 - j] = follows * settled[j];
      for (std::size_t i = 0; i < 2; ++i) {
        result.heated[j][i] =
            result.passed.lost[i] * settled[i] - result.passed.crossed[i] * settled[1 - i];
      }
    }
    return result;
  }

  [[nodiscard]] std::vector<std::complex<double>> zone_drive(const std::vector<Passage>& passages,
                                                             std::size_t zone) const {
    std::vector<std::complex<double>> nodes(2 * passages.size() + 2);
    for (std::size_t number = 0; number < passages.size(); ++number) {
      for (std::size_t j = 0; j < 2; ++j) {
        for (std::size_t i = 0; i < 2 && stretches_[number].zone[j] == zone; ++i)
          nodes[exit_of(i, number)] += passages[number].heated[j][i];
      }
    }
    return nodes;
  }

  /// The part that is left out is known all along the stream, and drives the rest as a source.
  [[nodiscard]] std::vector<std::complex<double>> inlet_drive(const std::vector<Passage>& passages,
                                                              std::size_t stream,
                                                              Without part) const {
    std::vector<std::complex<double>> nodes(2 * passages.size() + 2);
    const std::size_t last = passages.size() - 1;
    if (part == Without::nothing) {
      nodes[entry_of(stream, is_reversed(stream) ? last : 0)] = 1;
      return nodes;
    }
    std::complex<double> known = 1;
    for (std::size_t step = 0; step <= last; ++step) {
      const std::size_t number = is_reversed(stream) ? last - step : step;
      const Scattering& passed = passages[number].passed;
      nodes[exit_of(stream, number)] =
          known * (part == Without::inlet ? -passed.lost[stream] : passed.returned[stream]);
      nodes[exit_of(1 - stream, number)] = known * passed.crossed[1 - stream];
      if (part == Without::front) known *= passed.direct[stream];
    }
    return nodes;
  }

  std::size_t count_;
  std::size_t inputs_;
  double length_;
  double link_;  // W/(m K)
  std::array<Stream, 2> streams_;
  std::vector<Reading> readings_;
  std::vector<Stretch> stretches_;
  std::vector<std::size_t> nodes_;  // of the readings
};

}  // namespace calor::detail
