#pragma once

#include <calor/core/math.hpp>
#include <calor/engines/runs/run.hpp>
#include <calor/engines/runs/step_inputs.hpp>
#include <calor/kernels/ladder/batch_sweep.hpp>
#include <calor/kernels/ladder/elimination.hpp>
#include <calor/kernels/machine/threads.hpp>
#include <calor/network/axis_operators.hpp>
#include <calor/network/description.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <utility>
#include <vector>

namespace calor::detail {

/// Steps bars in blocks of `batch_width`. A cell is stored as sqrt(capacity) * T, which makes the
/// matrix symmetric with unit masses and so halves the coefficients that a step has to read.
/// Each bar has that many `Sources`, and with `HasEqualLinks` is a uniform box.
template <OneStepScheme Scheme, std::size_t Sources, bool HasEqualLinks>
class BatchIntegrator {
  static constexpr double implicit = Scheme::stages[0].implicit;
  static_assert(every_stage<Scheme>([](const Stage& stage, std::size_t) {
                  return stage.implicit == implicit && implicit > 0;
                }),
                "calor: a batch needs a scheme whose stages share one implicit weight: Backward, "
                "CrankNicolson or TrBdf2");

 public:
  BatchIntegrator(std::vector<Assembled> bars, Clock clock)
      : clock_{clock}, bars_{std::move(bars)} {
    if (bars_.empty()) fail("a batch needs at least one bar, but has none");
    cells_ = bars_[0].network->cells();
    blocks_ = divide_up(bars_.size(), batch_width);
    const std::size_t lanes = blocks_ * batch_width;
    for (Buffer<double>* array : {&state_, &pivots_, &roots_}) array->resize(lanes * cells_);
    for (Buffer<double>& shape : shapes_) shape.resize(lanes * cells_);
    carried_.resize(lanes * (HasEqualLinks ? 1 : cells_));
    drives_.resize(lanes * rows * Scheme::stages.size());
    workers_ = std::min(blocks_, workers_for(state_.size()));
    scratch_.resize(workers_ * Scheme::stages.size() * cells_ * batch_width);
    for (std::size_t bar = 0; bar < bars_.size(); ++bar) add_bar(bar);
    is_constant_ = inputs_[0].is_constant();
    factor(clock.step());
  }

  [[nodiscard]] const Assembled& bar(std::size_t number) const { return bars_[number]; }
  [[nodiscard]] const Clock& clock() const { return clock_; }

  void advance(std::size_t count) {
    take_single_steps(clock_, count, clock_.checked_after(count), steps());
  }
  void run_until(const Stop& stop) { run_single_steps(clock_, stop, steps()); }

  [[nodiscard]] double temperature(std::size_t bar, std::size_t cell) const {
    return state_[place_of(bar, cell)] / roots_[place_of(bar, cell)];
  }

  void set_temperature(std::size_t bar, std::size_t cell, double value) {
    state_[place_of(bar, cell)] = value * roots_[place_of(bar, cell)];
  }

 private:
  static constexpr std::size_t sources = Sources;
  static constexpr std::size_t rows =
      2 + sources;  // of a stage's drives: the ends, then the sources

  /// What a unit of an input adds to one row of a bar's drives.
  struct Gain {
    std::size_t input = 0;
    std::size_t row = 0;
    double value = 0;
  };

  auto steps() {
    return [this](std::size_t most, double length, double end) {
      return run_steps(most, length, end);
    };
  }

  [[nodiscard]] std::size_t place_of(std::size_t bar, std::size_t cell) const {
    return (bar / batch_width * cells_ + cell) * batch_width + bar % batch_width;
  }

  [[nodiscard]] std::size_t drives_of(std::size_t block, std::size_t stage) const {
    return (block * Scheme::stages.size() + stage) * rows * batch_width;
  }

  void add_bar(std::size_t bar) {
    const Network& network = *bars_[bar].network;
    if (network.cells() != cells_) {
      fail("the bars of a batch need the same number of cells, but bar ", bar, " has ",
           network.cells(), " and bar 0 has ", cells_);
    }
    ladders_.push_back(ladder_along(network, 0, face_ties(network)));
    inputs_.emplace_back(bars_[bar].inputs, slots_of<Scheme>);
    for (std::size_t cell = 0; cell < cells_; ++cell)
      roots_[place_of(bar, cell)] = std::sqrt(ladders_.back().mass[cell]);
    for (const Surface& surface : network.surfaces) {
      const SurfaceElement& end = surface.elements[0];
      for (std::size_t part = 0; part < surface.parts.size(); ++part) {
        if (const auto input = network.parts[surface.parts[part]].input)
          gains_.push_back({*input, side_of(surface.face),
                            end.area * surface.ties[part].gain / roots_[place_of(bar, end.cell)]});
      }
    }
    for (std::size_t number = 0; number != sources; ++number) {
      gains_.push_back({network.sources[number].input, 2 + number, 1});
      for (const HeatedRun& run : network.sources[number].runs) {
        for (std::size_t cell = run.first; cell < run.first + run.count; ++cell)
          shapes_[number][place_of(bar, cell)] = run.volume / roots_[place_of(bar, cell)];
      }
    }
    gain_ends_.push_back(gains_.size());
  }

  void factor(double length) {
    const double shift = 1 / (implicit * length);
    for (std::size_t bar = 0; bar < bars_.size(); ++bar) {
      const Ladder& ladder = ladders_[bar];
      double grounding = ladder.link[0];
      for (std::size_t cell = 0; cell < cells_; ++cell) {
        const std::size_t at = place_of(bar, cell);
        const double link = ladder.link[cell + 1];
        const Eliminated step = eliminated(grounding + shift * ladder.mass[cell], link);
        pivots_[at] = ladder.mass[cell] * step.inverse_pivot;
        grounding = step.grounding;
        const double symmetric =
            cell + 1 == cells_ ? 0 : link / (roots_[at] * roots_[at + batch_width]);
        if (!HasEqualLinks) carried_[at] = symmetric * pivots_[at];
        if (HasEqualLinks && cell == 0) carried_[bar] = symmetric;
      }
    }
    factored_length_ = length;
  }

  /// All of the user's code runs here, before any bar changes.
  void load_drives(double length, double end) {
    const StepPlan plan{&method_of<Scheme>, clock_.now(), end, length};
    std::fill(drives_.begin(), drives_.end(), 0.0);
    for (std::size_t bar = 0; bar < bars_.size(); ++bar) {
      inputs_[bar].read(bars_[bar].inputs, plan);
      for (std::size_t stage = 0; stage < Scheme::stages.size(); ++stage) {
        double* drive = &drives_[drives_of(bar / batch_width, stage) + bar % batch_width];
        for (std::size_t slot = 0; slot <= stage + 1; ++slot) {
          const double weight =
              slot == stage + 1 ? 1 : Scheme::stages[stage].rates[slot] / implicit;
          const double* values = inputs_[bar].at(bars_[bar].inputs, plan, slot).values;
          for (std::size_t i = gain_ends_[bar]; weight != 0 && i < gain_ends_[bar + 1]; ++i)
            drive[gains_[i].row * batch_width] +=
                weight * gains_[i].value * values[gains_[i].input];
        }
      }
    }
    has_drives_ = is_constant_;
  }

  /// With constant inputs, a block takes all the steps while it is in the first-level cache.
  std::size_t run_steps(std::size_t most, double length, double end) {
    if (!has_drives_) load_drives(length, end);
    if (length != factored_length_) factor(length);
    const std::size_t count = is_constant_ ? most : 1;
    run_workers(workers_, [&](std::size_t worker) {
      const IndexRange mine = share_of(blocks_, worker, workers_);
      double* scratch = &scratch_[worker * Scheme::stages.size() * cells_ * batch_width];
      for (std::size_t block = mine.begin; block < mine.end; ++block) {
        for (std::size_t step = 0; step < count; ++step) {
          [&]<std::size_t... Number>(std::index_sequence<Number...>) {
            (run_stage<Number>(block, 1 / (implicit * length), scratch), ...);
          }(std::make_index_sequence<Scheme::stages.size()>{});
        }
      }
    });
    return count;
  }

  /// The rates are folded into the solve, as in `SeparableStages`. Scratch 0 is the solve's own.
  template <std::size_t Number>
  void run_stage(std::size_t block, double shift, double* scratch) {
    const std::size_t size = cells_ * batch_width;
    const auto slot = [&](std::size_t j) {
      return j == 0 || j == Scheme::stages.size() ? &state_[block * size] : scratch + j * size;
    };
    const double* drives = &drives_[drives_of(block, Number)];
    constexpr bool has_rests = Scheme::stages[Number].rates != Stage{}.rates;
    BatchStage<Number + 1, sources, HasEqualLinks, has_rests> stage{
        .cells = cells_,
        .end_inputs = {drives, drives + batch_width},
        .pivots = &pivots_[block * size],
        .carried = &carried_[block * (HasEqualLinks ? batch_width : size)],
        .work = scratch,
        .out = slot(Number + 1)};
    for (std::size_t j = 0; j <= Number; ++j) {
      stage.terms[j] = slot(j);
      stage.rests[j] = -Scheme::stages[Number].rates[j] / implicit;
      stage.loads[j] = shift * (Scheme::stages[Number].values[j] - stage.rests[j]);
    }
    for (std::size_t j = 0; j != sources; ++j) {
      stage.shapes[j] = &shapes_[j][block * size];
      stage.strengths[j] = drives + (2 + j) * batch_width;
    }
    run_vectorised<double>(stage);
  }

  Clock clock_;
  std::vector<Assembled> bars_;
  std::vector<StepInputs> inputs_;
  std::vector<Ladder> ladders_;
  std::size_t cells_ = 0;
  std::size_t blocks_ = 0;
  std::size_t workers_ = 1;
  Buffer<double> state_;
  Buffer<double> roots_;  // of the capacities
  Buffer<double> pivots_;
  Buffer<double> carried_;
  std::array<Buffer<double>, sources> shapes_;
  std::vector<Gain> gains_;
  std::vector<std::size_t> gain_ends_{0};  // of each bar's
  Buffer<double> drives_;
  Buffer<double> scratch_;
  double factored_length_ = 0;
  bool is_constant_ = false;
  bool has_drives_ = false;
};

}  // namespace calor::detail
