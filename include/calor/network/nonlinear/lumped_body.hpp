#pragma once

#include <calor/core/math.hpp>
#include <calor/kernels/functions/falling_root.hpp>
#include <calor/network/drives.hpp>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <vector>

namespace calor::detail {

/// A nonlinear body as if it were all at one temperature, from which a steady state is sought.
class LumpedBody {
 public:
  /// Refuses a body that nothing ties to a temperature.
  LumpedBody(const Network& network, const Moment& at)
      : share_{network.share}, start_{std::max(20.0, network.floor + 293.15)}, time_{at.time} {
    require_no_loose_solid(network);
    for (const Surface& surface : network.surfaces) add_surface(network, surface, at);
    for (const Source& source : network.sources) add_source(network, source, at);
    if (network.nodes) add_ties(network, at);
    for (double* const total : {&imposed_, &drive_, &tie_}) *total = share_.sum(*total);
    if (tie_ == 0 && !share_.any(!laws_.empty()) && reactions_.empty()) fail_untied(imposed_);
    double given = -unbounded;
    for (const Law& law : laws_) given = law.has_value() ? law.value : given;
    given = share_.largest(given);
    if (given > -unbounded) start_ = given;
  }

  /// The heat in W that does not depend on the temperature.
  [[nodiscard]] double imposed() const { return imposed_; }

  /// A first guess: where it takes in no heat from what it is tied to. Where only nonlinear
  /// boundaries tie it they must also shed its own heat, since their slopes can vanish at their own
  /// temperatures.
  [[nodiscard]] std::optional<double> first_guess() const { return balance_point(tie_ == 0); }

  /// Where it is before any heat is turned on. Of several fluids whose h follows the temperature,
  /// the coldest counts. With no surroundings at all it is at room temperature.
  [[nodiscard]] double surroundings() const {
    double coldest = unbounded;
    for (const Law& law : laws_) {
      if (law.part->may_rise() && law.part->input) coldest = std::min(coldest, law.value);
    }
    coldest = -share_.largest(-coldest);
    return coldest < unbounded ? coldest : balance_point(false).value_or(start_);
  }

 private:
  struct Law {
    const SurfacePart* part;
    double area;
    double value;
    double film;

    [[nodiscard]] bool has_value() const { return part->input || part->has_ports; }
  };

  struct Reaction {
    const Source* source;
    double volume;
  };

  /// Its openings count as black.
  void add_ties(const Network& network, const Moment& at) {
    const auto mutual = std::find_if(network.parts.begin(), network.parts.end(),
                                     [](const SurfacePart& part) { return part.is_mutual(); });
    for (const Transfer& tie : network.nodes->ties) {
      if (tie.kind == Transfer::Kind::radiation) {
        laws_.push_back({&*mutual, tie.strength, at.values[tie.from], 1});
        continue;
      }
      const ChannelFlow* const flow =
          tie.flow != no_number ? &network.nodes->flows[tie.flow] : nullptr;
      const double conductance =
          flow != nullptr && flow->input ? at.values[*flow->input] : conductance_of(network, tie);
      tie_ += conductance;
      drive_ += conductance * at.values[tie.from];
    }
  }

  void add_surface(const Network& network, const Surface& surface, const Moment& at) {
    std::vector<double> values(surface.count);
    std::vector<double> films(surface.count);
    for (std::size_t i = 0; i < surface.parts.size(); ++i) {
      const SurfacePart& part = network.parts[surface.parts[i]];
      if (part.has_ports) continue;
      read_part(network, surface, i, at, 0, surface.count, values.data());
      if (part.film_input)
        read_part(network, surface, surface.parts.size() + i, at, 0, surface.count, films.data());
      for (std::size_t number = 0; number < surface.count; ++number) {
        if (!share_.owns(surface.element(number).cell)) continue;
        const Law law{&part, surface.element(number).area, values[number], films[number]};
        const Tie own = surface.ties_of(number)[i];
        const bool is_off = !part.may_rise() && part.coefficient == 0 && law.film == 0;
        if (!part.is_linear() && !is_off) laws_.push_back(law);
        if (i == 0) tie_ += law.area * surface.element(number).conductance;
        (own.conductance > 0 ? drive_ : imposed_) += law.area * own.gain * law.value;
      }
    }
  }

  void add_source(const Network& network, const Source& source, const Moment& at) {
    double volume = 0;
    for (const HeatedRun& run : source.runs)
      volume +=
          static_cast<double>(share_.own_count_in({run.first, run.first + run.count})) * run.volume;
    if (source.law) return reactions_.push_back({&source, volume});
    tie_ += source.is_exchange ? volume : 0;
    for_each_heated(network, source, at, [&](std::size_t cell, double watts) {
      if (share_.owns(cell)) (source.is_exchange ? drive_ : imposed_) += watts;
    });
  }

  /// Where the heat from its surroundings, and perhaps its own, adds up to 0.
  [[nodiscard]] std::optional<double> balance_point(bool has_own_heat) const {
    constexpr double accuracy = 1e-12;  // of the temperature
    const auto net_power = [&](double temperature) {
      Descent net{0, 0};
      for (const Law& law : laws_) {
        if (!has_own_heat && !law.has_value()) continue;
        const SurfaceFlux flow = law.part->law(temperature, law.value, law.film);
        net.value += law.area * flow.flux;
        net.steepness += law.area * flow.film;
      }
      for (std::size_t i = 0; has_own_heat && i < reactions_.size(); ++i) {
        const Tangent heat = reactions_[i].source->heat_at(temperature, time_);
        net.value += reactions_[i].volume * heat.value;
        net.steepness -= reactions_[i].volume * heat.slope;
      }
      net.value =
          share_.sum(net.value) + drive_ - tie_ * temperature + (has_own_heat ? imposed_ : 0);
      net.steepness = share_.sum(net.steepness) + tie_;
      net.enough = accuracy * std::abs(net.steepness * temperature);
      return net;
    };
    const auto root = falling_root(net_power, tie_ > 0 ? drive_ / tie_ : start_);
    return root ? std::optional{*root} : std::nullopt;
  }

  const Window& share_;
  std::vector<Law> laws_;  // these two are of this process's own cells
  std::vector<Reaction> reactions_;
  double imposed_ = 0;  // W
  double drive_ = 0;    // W, from the linear ties into a body at 0
  double tie_ = 0;      // W/K
  double start_;        // of a search
  double time_;
};

}  // namespace calor::detail
