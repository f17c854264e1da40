#pragma once

#include <calor/engines/stages/linear_engine.hpp>
#include <calor/kernels/machine/buffer.hpp>
#include <calor/network/read_field.hpp>
#include <calor/solve/options.hpp>

#include <concepts>
#include <optional>
#include <type_traits>
#include <utility>

namespace calor::detail {

/// What a stepper's initial value and options come to.
template <class Real>
struct Start {
  Buffer<Real> cells;
  double time = 0;
  bool tracks_energy = false;
  bool checks_limits = true;
};

/// Reads only the cells of `block`.
template <class Real, class Layout, class Initial, class... Options>
Start<Real> start_of(const Layout& layout, const CellBlock<Layout::dimension>& block,
                     const Initial& initial, const Options&... options) {
  using Other = std::conditional_t<std::same_as<Real, float>, double, float>;
  static_assert(count_option<Precision<Other>, Options...> == 0,
                "calor: the Precision option contradicts the stepper's type");
  const bool is_whole = block.shape == layout.shape();
  Buffer<Real> cells(is_whole ? field_size(layout) : count_of(block.shape));
  [[maybe_unused]] std::optional<double> saved_time;
  if (is_whole) {
    saved_time = read_field(layout, initial, cells);
  } else {
    InitialReader<Real, Layout> reader{layout, block, cells.data()};
    reader.read(initial);
    saved_time = reader.saved_time();
  }

  double time = option_or(StartTime{0}, options...).seconds();
  if constexpr (SavedValue<Initial> && count_option<StartTime, Options...> == 0) {
    if (!saved_time) {
      fail("\"", initial.path().string().c_str(),
           "\" holds a field but not its time; give the time by StartTime{seconds}");
    }
    time = *saved_time;
  }
  constexpr bool tracks_energy = count_option<TrackEnergy, Options...> > 0;
  return {std::move(cells), time, tracks_energy, count_option<AllowUnstable, Options...> == 0};
}

}  // namespace calor::detail
