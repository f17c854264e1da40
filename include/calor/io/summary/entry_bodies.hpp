#pragma once

#include <calor/io/summary/account.hpp>
#include <calor/io/summary/entry_points.hpp>
#include <calor/io/summary/layout.hpp>
#include <calor/io/summary/notes.hpp>

#include <cstddef>
#include <string>

namespace calor::detail {

inline std::string heading_of(const Inventory& found) {
  const Look& look = found.look;
  std::size_t solid_cells = 0;
  for (const PartSummary& part : found.rows()) solid_cells += part.cells;
  std::string text = joined_text(title_of(look.kind, look.state.time), ", on ",
                                 found.network.first_node(), " cells");
  if (found.network.is_refined())
    append(text, " in ", found.network.cell_blocks().size(), " blocks");
  if (solid_cells < found.network.first_node())
    append(text, ", of which ", solid_cells, " are solid");
  if (look.has_field() && !is_level(found.range))
    append(text, ". The ", found.highest_name(), " is ", found.temperature_text(found.range.high),
           ", in \"", printable(found.rows()[found.hottest].name), "\" at ",
           place_in(found.mesh(), found.peaks[found.hottest].point));
  const std::string hotter = found.hotter_than_solids();
  return joined_text(text, hotter.empty() ? "." : ". ", hotter);
}

/// All but the heat flows and the notes, which a picture does not need.
inline Inventory inventory_of(const Look& look) {
  Inventory found{look};
  found.summary.is_steady = look.kind == Look::Kind::steady;
  if (look.has_field())
    with_readings(look, [&](const ReadingValue& read) { Account{found, read}.add_temperatures(); });
  found.summary.heading = heading_of(found);
  return found;
}

inline void complete_summary(Inventory& found) {
  if (found.look.has_flows())
    with_readings(found.look, [&](const ReadingValue& read) { Account{found, read}.add_flows(); });
  Notes{found}.add_all();
}

template <class>
Summary summary_of(const Look& look) {
  Inventory found = inventory_of(look);
  complete_summary(found);
  return found.summary;
}

}  // namespace calor::detail
