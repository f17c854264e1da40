#pragma once

#include <calor/io/summary/entry_points.hpp>
#include <calor/io/summary/words.hpp>
#include <calor/solve/printing.hpp>

#include <algorithm>
#include <cstddef>
#include <ostream>

namespace calor {

/// A table of the parts, the heat balance, and notes on what deserves a second look.
template <class Type>
  requires ConductionModel<Type> || FieldSolution<Type>
[[nodiscard]] Summary summary(const Type& shown) {
  if constexpr (detail::PlantSolution<Type>) {
    const auto cells = detail::cells_of(shown);
    Summary found;
    found.heading = detail::title_of(detail::kind_of_look<Type>(), shown.time()) + '.';
    found.heat_unit = "W";
    for (std::size_t stream = 0; stream < cells.shape[0]; ++stream) {
      detail::Interval range;
      double sum = 0;
      for (std::size_t cell = 0; cell < cells.shape[1]; ++cell) {
        range.include(static_cast<double>(cells.at({stream, cell})));
        sum += static_cast<double>(cells.at({stream, cell}));
      }
      PartSummary part{detail::joined_text("stream ", stream), "stream", range.low,
                       sum / static_cast<double>(cells.shape[1]), range.high};
      part.cells = cells.shape[1];
      if constexpr (detail::kind_of_look<Type>() > detail::Look::Kind::cells) {
        if (stream < shown.model().inlet_count) {  // A wall has no duty.
          const double duty = shown.measure(Duty{stream});
          part.heat_in = std::max(duty, 0.0);
          part.heat_out = std::max(-duty, 0.0);
        }
      }
      found.parts.push_back(part);
    }
    return found;
  } else {
    return detail::summary_of(detail::look_at(shown));
  }
}

template <class Traits>
std::basic_ostream<char, Traits>& operator<<(std::basic_ostream<char, Traits>& out,
                                             const Summary& found) {
  return out << detail::summary_text(found).c_str();
}

}  // namespace calor

#ifndef CALOR_COMPILED
#include <calor/io/summary/entry_bodies.hpp>
#endif
