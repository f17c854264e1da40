#pragma once

#include <calor/kernels/ladder/batch_sweep.hpp>
#include <calor/kernels/machine/buffer.hpp>
#include <calor/kernels/machine/threads.hpp>
#include <calor/model/thermal_model.hpp>
#include <calor/network/channels.hpp>
#include <calor/schemes/scheme.hpp>
#include <calor/solve/fixed_steps.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

namespace calor::detail {

/// Steps bars in blocks of `batch_width`. A cell is stored as sqrt(capacity) * T, which makes the
/// matrix symmetric with unit masses and so halves the coefficients that a step has to read.
template <OneStepScheme Scheme, BarModel Model>
class BatchIntegrator : public SingleSteps<BatchIntegrator<Scheme, Model>> {
  using Base = SingleSteps<BatchIntegrator>;
  static constexpr double implicit = Scheme::stages[0].implicit;
  static_assert(every_stage<Scheme>([](const Stage& stage, std::size_t) {
                  return stage.implicit == implicit && implicit > 0;
                }),
                "calor: a batch needs a scheme whose stages share one implicit weight: Backward, "
                "CrankNicolson or TrBdf2");

 public:
  BatchIntegrator(std::vector<Model> bars, Clock clock) : Base{clock}, bars_{std::move(bars)} {
    check_scheme<Scheme>();
    if (bars_.empty()) fail("a batch needs at least one bar, but has none");
    cells_ = bars_[0].grid().cells();
    blocks_ = divide_up(bars_.size(), batch_width);
    const std::size_t lanes = blocks_ * batch_width;
    for (Buffer<double>* array : {&state_, &pivots_, &roots_}) array->resize(lanes * cells_);
    for (Buffer<double>& shape : shapes_) shape.resize(lanes * cells_);
    carried_.resize(lanes * (UniformBox<Model> ? 1 : cells_));
    drives_.resize(lanes * rows * Scheme::stages.size());
    gains_.resize(bars_.size() * Model::boundaries.inputs);
    workers_ = std::min(blocks_, workers_for(state_.size()));
    scratch_.resize(workers_ * Scheme::stages.size() * cells_ * batch_width);
    for (std::size_t bar = 0; bar < bars_.size(); ++bar) add_bar(bar);
    is_constant_ = has_constant_inputs(bars_[0]);
    factor(clock.step());
  }

  [[nodiscard]] const std::vector<Model>& bars() const { return bars_; }

  [[nodiscard]] double temperature(std::size_t bar, std::size_t cell) const {
    return state_[place_of(bar, cell)] / roots_[place_of(bar, cell)];
  }

  void set_temperature(std::size_t bar, std::size_t cell, double value) {
    state_[place_of(bar, cell)] = value * roots_[place_of(bar, cell)];
  }

 private:
  friend Base;
  static constexpr std::size_t sources = source_count<Model>;
  static constexpr std::size_t rows =
      2 + sources;  // of a stage's drives: the ends, then the sources

  [[nodiscard]] std::size_t place_of(std::size_t bar, std::size_t cell) const {
    return (bar / batch_width * cells_ + cell) * batch_width + bar % batch_width;
  }

  [[nodiscard]] std::size_t drives_of(std::size_t block, std::size_t stage) const {
    return (block * Scheme::stages.size() + stage) * rows * batch_width;
  }

  void add_bar(std::size_t bar) {
    const Model& model = bars_[bar];
    if (model.grid().cells() != cells_) {
      fail("the bars of a batch need the same number of cells, but bar ", bar, " has ",
           model.grid().cells(), " and bar 0 has ", cells_);
    }
    ladders_.push_back(ladder_along(model, 0));
    for (std::size_t cell = 0; cell < cells_; ++cell)
      roots_[place_of(bar, cell)] = std::sqrt(ladders_.back().mass[cell]);
    for_each_input_entry(model, [&](std::size_t cell, std::size_t input, double rate) {
      constexpr std::size_t faces = Model::boundaries.inputs;
      const double entry = rate * roots_[place_of(bar, cell)];
      if (input < faces) gains_[bar * faces + input] = entry;
      if constexpr (sources > 0) {
        if (input >= faces) shapes_[input - faces][place_of(bar, cell)] = entry;
      }
    });
  }

  void factor(double length) {
    const double shift = 1 / (implicit * length);
    for (std::size_t bar = 0; bar < bars_.size(); ++bar) {
      const Ladder& ladder = ladders_[bar];
      double grounding = ladder.link[0];
      for (std::size_t cell = 0; cell < cells_; ++cell) {
        const std::size_t at = place_of(bar, cell);
        const double link = ladder.link[cell + 1];
        grounding += shift * ladder.mass[cell];
        pivots_[at] = ladder.mass[cell] / (grounding + link);
        grounding *= link / (grounding + link);
        const double symmetric =
            cell + 1 == cells_ ? 0 : link / (roots_[at] * roots_[at + batch_width]);
        if (!UniformBox<Model>) carried_[at] = symmetric * pivots_[at];
        if (UniformBox<Model> && cell == 0) carried_[bar] = symmetric;
      }
    }
    factored_length_ = length;
  }

  /// All of the user's code runs here, before any bar changes.
  void load_drives(double length, double end) {
    constexpr auto offsets = slot_times<Scheme>();
    std::ranges::fill(drives_, 0.0);
    for (std::size_t stage = 0; stage < Scheme::stages.size(); ++stage) {
      for (std::size_t slot = 0; slot <= stage + 1; ++slot) {
        const double weight = slot == stage + 1 ? 1 : Scheme::stages[stage].rates[slot] / implicit;
        const double time =
            slot + 1 == offsets.size() ? end : this->clock().now() + offsets[slot] * length;
        for (std::size_t bar = 0; weight != 0 && bar < bars_.size(); ++bar) {
          double* drive = &drives_[drives_of(bar / batch_width, stage) + bar % batch_width];
          for_each_input(
              bars_[bar],
              [&](Face face, const auto& part, std::size_t, std::size_t input) {
                drive[side_of(face) * batch_width] +=
                    weight * gains_[bar * Model::boundaries.inputs + input] *
                    evaluate(part.value, time, Point<1>{}, value_name(face));
              },
              [&](const auto& term, std::size_t input) {
                drive[(2 + input - Model::boundaries.inputs) * batch_width] +=
                    weight * evaluate(term.value, time, Point<1>{}, "the source");
              });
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

  /// The rates are folded into the solve, as in `ImplicitStages`. Scratch 0 is the solve's own.
  template <std::size_t Number>
  void run_stage(std::size_t block, double shift, double* scratch) {
    const std::size_t size = cells_ * batch_width;
    const auto slot = [&](std::size_t j) {
      return j == 0 || j == Scheme::stages.size() ? &state_[block * size] : scratch + j * size;
    };
    const double* drives = &drives_[drives_of(block, Number)];
    constexpr bool has_rests = Scheme::stages[Number].rates != Stage{}.rates;
    BatchStage<Number + 1, sources, UniformBox<Model>, has_rests> stage{
        .cells = cells_,
        .end_inputs = {drives, drives + batch_width},
        .pivots = &pivots_[block * size],
        .carried = &carried_[block * (UniformBox<Model> ? batch_width : size)],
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

  std::vector<Model> bars_;
  std::vector<Ladder> ladders_;
  std::size_t cells_ = 0;
  std::size_t blocks_ = 0;
  std::size_t workers_ = 1;
  Buffer<double> state_;
  Buffer<double> roots_;  // of the capacities
  Buffer<double> pivots_;
  Buffer<double> carried_;
  std::array<Buffer<double>, sources> shapes_;
  std::vector<double> gains_;
  Buffer<double> drives_;
  Buffer<double> scratch_;
  double factored_length_ = 0;
  bool is_constant_ = false;
  bool has_drives_ = false;
};

}  // namespace calor::detail
