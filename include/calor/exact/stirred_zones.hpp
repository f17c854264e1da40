#pragma once

#include <calor/core/math.hpp>
#include <calor/exact/plant_description.hpp>

#include <algorithm>
#include <cstddef>
#include <vector>

namespace calor::detail {

/// The temperature of each stirred zone above the inlet's, in the order of the flow.
///
/// Zone i obeys dT/dt = r (T_(i-1) - T) + a_i (U_i - T). With d the largest r + a_i, the departure
/// from the steady profile is the sum over k of exp(-d t) (d t)^k / k! P^k times its initial value,
/// where P passes r / d of it downstream and keeps 1 - (r + a_i) / d. If all the a_i are equal, P
/// is a pure shift and this is the textbook's finite sum of Poisson terms.
inline std::vector<double> stirred_rises(const PlantDescription& plant, double initial,
                                         double time) {
  const Axis& axis = plant.axis;
  const std::size_t count = axis.cells();
  const double inlet = plant.inputs[0](0);
  const double capacity = plant.streams[0].heat_capacity / static_cast<double>(count);
  const double through = std::abs(plant.streams[0].capacity_rate) / capacity;
  std::vector<double> rates(count, through);
  std::vector<double> field(count);
  for (const Stretch& zone : plant.zones) {
    for (std::size_t i = axis.cell_at(zone.from); i <= axis.cell_at(zone.to); ++i) {
      const double inside = std::min(zone.to, axis.edge(i + 1)) - std::max(zone.from, axis.edge(i));
      if (inside <= rounding_of(axis)) continue;
      const double rate = zone.exposure[0] * inside / capacity;
      const std::size_t place = plant.streams[0].capacity_rate < 0 ? count - 1 - i : i;
      rates[place] += rate;
      field[place] += rate * (plant.zone_input(zone.zone[0])(0) - inlet);
    }
  }
  std::vector<double> departure(count);
  double upstream = 0;
  for (std::size_t i = 0; i < count; ++i) {
    field[i] = rates[i] == 0 ? initial - inlet : (field[i] + through * upstream) / rates[i];
    upstream = field[i];
    departure[i] = (initial - inlet) - field[i];
  }
  if (through == 0 || time == 0) {
    for (std::size_t i = 0; i < count; ++i) field[i] += departure[i] * std::exp(-rates[i] * time);
    return field;
  }
  const double fastest = *std::max_element(rates.begin(), rates.end());
  const double mean = fastest * time;
  const auto largest = [&] {
    double most = 0;
    for (const double each : departure) most = std::max(most, std::abs(each));
    return most;
  };
  const double negligible = 1e-17 * largest();
  AccurateSum log_weight;
  log_weight.add(-mean);
  // It ends when either the weights or the departures that remain are below rounding.
  for (double k = 0; k < mean + 9 * std::sqrt(mean) + 20 && largest() > negligible; ++k) {
    if (k > 1e8) {
      fail("the lumped model needs over 1e8 terms at t = ", time,
           " s, since its zones' rates run from ", *std::min_element(rates.begin(), rates.end()),
           " to ", fastest, " 1/s. Run a Stepper instead");
    }
    const double weight = std::exp(log_weight.value());
    log_weight.add(std::log(mean / (k + 1)));
    for (std::size_t i = count; i-- > 0;) {
      field[i] += weight * departure[i];
      departure[i] = (1 - rates[i] / fastest) * departure[i] +
                     (i > 0 ? through / fastest * departure[i - 1] : 0);
    }
  }
  return field;
}

/// A stream that flows is linear between its zones' outlets, and one that stands is linear between
/// their centres.
inline double read_stirred_zones(const PlantDescription& plant, const Reading& reading,
                                 double initial, double time) {
  std::vector<double> rises = stirred_rises(plant, initial, time);
  const auto count = static_cast<double>(rises.size());
  const double rate = plant.streams[0].capacity_rate;
  double place = reading.position / plant.axis.length() * count;
  if (rate < 0) place = count - place;
  if (rate == 0) place = std::clamp(place - 0.5, 0.0, count - 1);
  if (rate != 0) rises.insert(rises.begin(), 0.0);
  const auto before = static_cast<std::size_t>(place);
  const double share = place - std::floor(place);
  const double rise = (1 - share) * rises[before] + (share > 0 ? share * rises[before + 1] : 0);
  return reading.is_duty ? reading.scale * rise : plant.inputs[0](0) + rise;
}

}  // namespace calor::detail
