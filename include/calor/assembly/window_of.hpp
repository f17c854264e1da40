#pragma once

#include <calor/network/assemble.hpp>
#include <calor/network/network.hpp>

#include <cstddef>
#include <memory>
#include <optional>
#include <utility>

namespace calor::detail {

/// Copies what lies in a window of an assembly.
class WindowCutter {
 public:
  WindowCutter(const Network& whole, Network& part) : whole_{whole}, part_{part} {}

  void copy_cells() {
    part_.box().window.for_each_cell([&](const CellIndex<3>& cell, std::size_t flat) {
      const std::size_t from = whole_.box().flat_of(cell);
      if (!whole_.substance_numbers.empty())
        part_.substance_numbers.push_back(whole_.substance_numbers[from]);
      if (!whole_.volume_shares.empty()) part_.volume_shares.push_back(whole_.volume_shares[from]);
      if (!whole_.cut_marks.empty()) part_.cut_marks.push_back(whole_.cut_marks[from]);
      for (const StoredPiece& piece : whole_.pieces_of(from))
        part_.pieces.push_back({flat, piece.point, piece.share});
      if (!whole_.is_void(from)) return;
      if (part_.voids.empty() || part_.voids.back().end != flat)
        part_.voids.push_back({flat, flat});
      ++part_.voids.back().end;
    });
    for (std::size_t axis = 0; axis < 3; ++axis) {
      for (const CellPair& pair : whole_.box().cuts[axis]) {
        if (const auto flat = flat_of(pair.flat), next = flat_of(pair.next); flat && next)
          part_.box().cuts[axis].push_back({*flat, *next, pair.area, pair.depths, pair.contact});
      }
    }
  }

  void copy_surface(const Surface& from) {
    Surface surface{.face = from.face,
                    .parts = from.parts,
                    .has_films = from.has_films,
                    .is_cut = from.is_cut,
                    .space = from.space};
    for (std::size_t number = 0; number < from.count; ++number) {
      const auto flat = flat_of(from.elements[number].cell);
      if (!flat) continue;
      surface.elements.emplace_back(from.elements[number]).cell = *flat;
      surface.points.push_back(from.points[number]);
      for (std::size_t part = 0; part < from.parts.size(); ++part)
        surface.ties.push_back(from.ties_of(number)[part]);
      ++surface.count;
    }
    if (surface.count > 0) part_.surfaces.push_back(std::move(surface));
  }

  void copy_source(const Source& from) {
    Source& source = part_.sources.emplace_back(Source{.input = from.input,
                                                       .is_exchange = from.is_exchange,
                                                       .law = from.law,
                                                       .is_timed = from.is_timed,
                                                       .heater = from.heater});
    for (const HeatedRun& run : from.runs) {
      for (std::size_t cell = run.first; cell < run.first + run.count; ++cell) {
        if (const auto flat = flat_of(cell)) add_heated(source.runs, *flat, run.volume);
      }
    }
  }

 private:
  [[nodiscard]] std::optional<std::size_t> flat_of(std::size_t in_whole) const {
    const CellIndex<3> cell = whole_.box().cell_at(in_whole);
    if (!part_.box().window.held().contains(cell)) return {};
    return part_.box().window.flat_of(cell);
  }

  const Network& whole_;
  Network& part_;
};

template <class>
Assembled window_of(Assembled body, const Window& window) {
  const SharedNetwork& whole = body.network;
  const auto shared = std::make_shared<Network>(whole->box().mesh, window);
  Network& part = *shared;
  part.whole = whole;
  part.assembly = whole->assembly;
  if (whole->form == Form::nonlinear) part.form = Form::nonlinear;
  part.variable_materials = whole->variable_materials;
  part.has_contact_laws = whole->has_contact_laws;
  part.floor = whole->floor;
  part.substances = whole->substances;
  part.contacts = whole->contacts;
  part.parts = whole->parts;
  part.numbered_inputs = whole->numbered_inputs;
  part.loose_solid = whole->loose_solid;
  WindowCutter cutter{*whole, part};
  cutter.copy_cells();
  for (const Surface& surface : whole->surfaces) cutter.copy_surface(surface);
  for (const Source& source : whole->sources) cutter.copy_source(source);
  for (const Source& source : part.sources) {
    if (source.is_timed) watch(source, body.inputs[source.input]);
  }
  return {shared, std::move(body.inputs)};
}

}  // namespace calor::detail
