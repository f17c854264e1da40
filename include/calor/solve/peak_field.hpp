#pragma once

#include <calor/core/holders.hpp>
#include <calor/core/math.hpp>
#include <calor/model/thermal_model.hpp>
#include <calor/network/read_field.hpp>
#include <calor/network/streams/stream_probes.hpp>
#include <calor/solve/cells_alone.hpp>
#include <calor/solve/field_view.hpp>
#include <calor/solve/observers.hpp>

#include <concepts>
#include <cstddef>
#include <type_traits>
#include <utility>
#include <vector>

namespace calor {

/// An observer that keeps the highest temperature that each cell has had after any step. It can be
/// measured, drawn and saved as a stepper can.
template <ThermalModel Model>
class PeakField {
 public:
  /// Starts from the stepper's present field.
  template <class StepperType>
  explicit PeakField(const StepperType& stepper)
      : model_{stepper.model()},
        peaks_(stepper.field().data(),
               stepper.field().data() + detail::field_size(detail::layout_of(*model_))),
        time_{stepper.time()},
        network_{detail::cells_alone(*model_)} {
    static_assert(
        !requires { stepper.block(); }, "calor: PeakField is for a stepper in one process");
  }

  template <class StepperType>
  Pause observe(const StepperType& stepper, RunSpan /*run*/) {
    const auto field = stepper.field();
    if (const std::size_t cells = detail::field_size(detail::layout_of(stepper.model()));
        cells != peaks_.size())
      detail::fail("this PeakField has ", peaks_.size(), " cells, but the stepper has ", cells);
    // The cells of finer blocks follow those that the view shows.
    for (std::size_t cell = 0; cell < peaks_.size(); ++cell) {
      if (const auto now = static_cast<double>(field.data()[cell]);
          detail::is_finite(now) && now > peaks_[cell])
        peaks_[cell] = now;
    }
    time_ = stepper.time();
    return {.steps = 1};
  }

  /// Of the last look, in s.
  [[nodiscard]] double time() const { return time_; }
  [[nodiscard]] const Model& model() const { return *model_; }

  /// A read-only xtensor view; from a temporary, a copy.
  [[nodiscard]] auto field() const& { return detail::view_of(peaks_, detail::layout_of(*model_)); }
  [[nodiscard]] auto field() const&& { return detail::copy_of(peaks_, detail::layout_of(*model_)); }
  /// The same of one block of a `Body`, whose cells are those of `grid(block)`.
  [[nodiscard]] auto field(std::size_t block) const& {
    return detail::view_of(peaks_, model().grid(block));
  }
  [[nodiscard]] auto field(std::size_t block) const&& {
    return detail::copy_of(peaks_, model().grid(block));
  }

  /// Reads the cells' peaks alone, so on a surface it gives the peak of the cell behind it.
  template <Probe Type>
  [[nodiscard]] double measure(const Type& probe) const {
    static_assert(!std::same_as<Type, HeatFlowInto> && !std::same_as<Type, HeatFlowFrom> &&
                      !std::same_as<Type, Duty>,
                  "calor: the cells of a PeakField peak at different times, so it has no heat "
                  "flows; record one in a ProbeHistory");
    if constexpr (StreamModel<Model> && std::same_as<Type, TemperatureAlong>) {
      detail::check_probe(model(), probe);
      return peaks_[probe.stream * model().axis().cells() + model().axis().cell_at(probe.position)];
    } else if constexpr (StreamModel<Model>) {
      return detail::measure_plant(model(), peaks_.data(), time_, probe, {});
    } else {
      return detail::measure_linear(*network_, {peaks_.data(), nullptr, time_},
                                    detail::query_of(model().grid(), probe));
    }
  }

  template <ProbeRange Probes>
  [[nodiscard]] std::vector<double> measure(const Probes& probes) const {
    return detail::measure_each(*this, probes);
  }

 private:
  detail::Assignable<Model> model_;
  detail::Buffer<double> peaks_;
  double time_;
  detail::SharedNetwork network_;
};

template <class StepperType>
PeakField(const StepperType&)
    -> PeakField<std::remove_cvref_t<decltype(std::declval<const StepperType&>().model())>>;

}  // namespace calor
