#pragma once

#include <calor/core/checks.hpp>
#include <calor/kernels/stencil/local_terms.hpp>
#include <calor/network/drives.hpp>

#include <algorithm>
#include <cstddef>
#include <vector>

namespace calor::detail {

/// A linear network's surfaces and sources as the local terms of a sweep, in W, and their values
/// for each step of a chain.
template <class Real>
class LocalInputs {
 public:
  LocalInputs() = default;

  /// Takes the sources that `takes(source)` chooses, and for a linear network the surfaces and what
  /// exchanges take back. `scale(flat)` is what the sweep multiplies a cell's watts by.
  template <class Takes, class Scale>
  LocalInputs(const Network& network, const Input* inputs, bool is_linear, const Takes& takes,
              const Scale& scale) {
    std::vector<Run> runs;
    const auto add = [&](const Run& run) {
      for (std::size_t cell = run.first; cell < run.first + run.count; ++cell)
        feeds_.back().reach = std::max(feeds_.back().reach, magnitude(run.gain) * scale(cell));
      Terms::append(runs, run);
    };
    for (std::size_t number = 0; is_linear && number < network.surfaces.size(); ++number) {
      const Surface& surface = network.surfaces[number];
      for (std::size_t part = 0; part < surface.parts.size(); ++part) {
        const auto input = network.parts[surface.parts[part]].input;
        const bool is_spread = input && inputs[*input].of_place;
        const std::size_t first = add_feed({number, part, is_spread ? surface.count : 1});
        for (std::size_t i = 0; i < surface.count; ++i) {
          const SurfaceElement element = surface.element(i);
          add({element.cell, 1, first + (is_spread ? i : 0), is_spread,
               element.area * surface.ties_of(i)[part].gain,
               part == 0 ? element.area * element.conductance : 0});
        }
      }
    }
    for (std::size_t number = 0; number < network.sources.size(); ++number) {
      const Source& source = network.sources[number];
      if (source.law || source.spot || !takes(source)) continue;
      const bool is_spread = static_cast<bool>(inputs[source.input].of_place);
      std::size_t count = 0;
      for (const HeatedRun& run : source.runs) count += run.count;
      std::size_t value = add_feed({number, of_source, is_spread ? count : 1});
      for (const HeatedRun& run : source.runs) {
        add({run.first, run.count, value, is_spread, run.volume,
             is_linear && source.is_exchange ? run.volume : 0});
        value += is_spread ? run.count : 0;
      }
    }
    terms = {runs, network.layout()};
  }

  [[nodiscard]] std::size_t values_a_step() const { return values_a_step_; }
  [[nodiscard]] const double* values() const { return values_.data(); }
  void reserve(std::size_t steps) { values_.resize(steps * values_a_step_); }

  /// Only the inputs are checked for overflow, so constant ones fail at the first step or never.
  void load(const Network& network, std::size_t step, double factor, const Moment& at) {
    double* values = values_.data() + step * values_a_step_;
    for (const Feed& feed : feeds_) {
      const char* name = "the source";
      if (feed.part == of_source) {
        read_source(network, network.sources[feed.number], at, values);
      } else {
        const Surface& surface = network.surfaces[feed.number];
        read_part(network, surface, feed.part, at, 0, feed.count, values);
        name = value_name(surface.face);
      }
      for (const double* end = values + feed.count; values < end; ++values)
        narrow<Real>(factor * feed.reach * *values, name);
    }
  }

  using Terms = LocalTerms;
  Terms terms;

 private:
  using Run = Terms::Run;
  static constexpr std::size_t of_source = ~std::size_t{0};

  /// A part of a surface, or a source.
  struct Feed {
    std::size_t number = 0;
    std::size_t part = 0;
    std::size_t count = 0;  // of values
    double reach = 0;       // the most that a value of 1 adds to a cell
  };

  /// Returns the number of its first value.
  std::size_t add_feed(const Feed& feed) {
    feeds_.push_back(feed);
    values_a_step_ += feed.count;
    return values_a_step_ - feed.count;
  }

  static void read_source(const Network& network, const Source& source, const Moment& at,
                          double* values) {
    const Input& input = at.inputs[source.input];
    if (!input.of_place) {
      *values = at.values[source.input];
      return;
    }
    for (const HeatedRun& run : source.runs) {
      for (std::size_t done = 0; done < run.count; done += points_at_once) {
        read_at_centres(network, at, source.input, run.first + done,
                        std::min(points_at_once, run.count - done), values + done);
      }
      values += run.count;
    }
  }

  std::vector<Feed> feeds_;
  std::size_t values_a_step_ = 0;
  std::vector<double> values_;
};

}  // namespace calor::detail
