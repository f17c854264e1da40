#pragma once

#include <calor/io/drawing/exhibits.hpp>

#include <filesystem>
#include <iterator>

namespace calor {
namespace detail {

template <class Type>
void add_to(Sheet& sheet, const Type& shown) {
  if constexpr (requires { add_exhibit(sheet, shown); }) {
    add_exhibit(sheet, shown);
  } else if constexpr (requires { add_exhibit(sheet, *std::begin(shown)); }) {
    for (const auto& each : shown) add_exhibit(sheet, each);
  } else {
    static_assert(never<Type>,
                  "calor: a picture or a report shows a body, a steady state or a stepper with its "
                  "Slices, a ProbeHistory, a fit, a Chart or a Trace; and with <calor/io.hpp> a "
                  "system, a Bode, a Foster or a Cauer");
  }
}

template <class... Types>
Sheet sheet_of(const Types&... shown) {
  Sheet sheet;
  (add_to(sheet, shown), ...);
  if (sheet.exhibits.empty()) fail("a picture or a report needs something to show");
  return sheet;
}

}  // namespace detail

/// Draws as SVG, side by side: a body, a steady state or a stepper, each with any `Slice`s after
/// it; a `ProbeHistory`, a system, a `Bode`, a `Foster`, a `Cauer`, a `Calibration`, a `Fitted` or
/// a `Chart`; or ranges of those. A string is the title.
template <class... Types>
void save_picture(const std::filesystem::path& path, const Types&... shown) {
  detail::write_picture(path, detail::sheet_of(shown...));
}

/// Shows the same in one HTML file that needs no network, with each body's summary and slices that
/// the reader can move.
template <class... Types>
void save_report(const std::filesystem::path& path, const Types&... shown) {
  detail::write_report(path, detail::sheet_of(shown...));
}

}  // namespace calor

#ifndef CALOR_COMPILED
#include <calor/io/drawing/entry_bodies.hpp>
#endif
