#pragma once

#include <calor/core/search.hpp>
#include <calor/network/description.hpp>
#include <calor/network/network.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <utility>
#include <vector>

// Turns the parts of a face's boundary into surfaces. The patches' edges cut the face into
// rectangles, in each of which the same parts act throughout; so patches may nest and overlap in
// any way, and every area is exact.
namespace calor::detail {

/// For each place of the window along an axis, the share of its cell that lies in `range`.
inline std::vector<double> shares_along(const Block& block, std::size_t number, Interval range) {
  const AnyAxis& axis = block.mesh.axis(number);
  std::vector<double> shares(block.window.shape[number]);
  for (std::size_t place = 0; place < shares.size(); ++place) {
    const std::size_t cell = block.window.cell_along(number, place);
    const auto [low, high] = range.within(axis.range_of(cell));
    if (high <= low) continue;
    shares[place] = block.mesh.extent(number, low, high) /
                    block.mesh.extent(number, axis.edge(cell), axis.edge(cell + 1));
  }
  return shares;
}

/// A position that differs from a cell's edge by rounding is on that edge.
inline double snapped(const AnyAxis& axis, double position) {
  const std::size_t cell = axis.cell_at(position);
  for (const double edge : {axis.edge(cell), axis.edge(cell + 1)}) {
    if (magnitude(position - edge) <= rounding_of(axis)) return edge;
  }
  return std::clamp(position, axis.edge(0), axis.edge(axis.cells()));
}

/// Calls `visit(flat, cell, share)` for the places among `places` that lie partly in a region.
template <class Visit>
void for_each_share(const Block& block, const Region& region, CellBlock<3> places,
                    const Visit& visit) {
  std::array<std::vector<double>, 3> shares;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const AnyAxis& line = block.mesh.axis(axis);
    shares[axis] = shares_along(
        block, axis, {snapped(line, region[axis].low), snapped(line, region[axis].high)});
    auto& [first, shape] = places;
    for (; shape[axis] > 0 && shares[axis][first[axis]] == 0; --shape[axis]) ++first[axis];
    while (shape[axis] > 0 && shares[axis][first[axis] + shape[axis] - 1] == 0) --shape[axis];
  }
  for_each_in_block(places, [&](const CellIndex<3>& place) {
    const double share = shares[0][place[0]] * shares[1][place[1]] * shares[2][place[2]];
    if (share > 0)
      visit(block.first + flat_index(block.window.shape, place), block.window.cell_at(place),
            share);
  });
}

/// The rectangles of a face on which one set of parts acts.
struct FaceShare {
  std::vector<std::size_t> parts;
  std::vector<Region> rectangles;
};

inline std::vector<FaceShare> clipped_face(const Network& network,
                                           const std::vector<BoundaryPart>& parts, Face face) {
  const Mesh& mesh = network.box().mesh;
  std::array<std::vector<double>, 3> cuts;
  CellIndex<3> pieces{};
  for (std::size_t number = 0; number < 3; ++number) {
    const AnyAxis& axis = mesh.axis(number);
    std::vector<double>& edges = cuts[number] = {axis.edge(0), axis.edge(axis.cells())};
    const auto cut_at = [&](double position) {
      insert_between(edges, position, rounding_of(axis));
    };
    for (const BoundaryPart& part : parts) {
      for (std::size_t i = 0; part.face == face && i < part.clips.size(); ++i) {
        cut_at(part.clips[i].patch[number].low);
        cut_at(part.clips[i].patch[number].high);
      }
    }
    pieces[number] = edges.size() - 1;
  }
  std::vector<FaceShare> shares;
  for_each_index(pieces, [&](const CellIndex<3>& piece, std::size_t) {
    Region rectangle;
    for (std::size_t axis = 0; axis < 3; ++axis)
      rectangle[axis] = {cuts[axis][piece[axis]], cuts[axis][piece[axis] + 1]};
    const auto admits = [&](const BoundaryPart::Clip& clip) {
      bool is_inside = true;
      for (std::size_t axis = 0; axis < 3; ++axis) {
        const double middle = (rectangle[axis].low + rectangle[axis].high) / 2;
        is_inside = is_inside && clip.patch[axis].nearest_to(middle) == middle;
      }
      return is_inside == clip.is_inside;
    };
    std::vector<std::size_t> acting;
    for (std::size_t number = 0; number < parts.size(); ++number) {
      const BoundaryPart& part = parts[number];
      if (part.face == face && std::all_of(part.clips.begin(), part.clips.end(), admits))
        acting.push_back(number);
    }
    if (acting.empty()) return;
    std::size_t same = 0;
    while (same < shares.size() &&
           !std::equal(acting.begin(), acting.end(), shares[same].parts.begin(),
                       shares[same].parts.end()))
      ++same;
    if (same == shares.size()) shares.push_back({std::move(acting), {}});
    shares[same].rectangles.push_back(rectangle);
  });
  return shares;
}

/// Completes a surface that has its face and its parts. `shares` are the parts of the face's cells
/// that it covers, in row-major order, or none if it is the whole face. A variable substance is
/// tied as if its conductivity were 1, which checks the rules and gives their offsets.
inline void add_surface(Network& network, Surface surface, const double* shares) {
  const Face face = surface.face;
  const std::size_t axis = axis_of(face);
  const CellBlock<3> places = cells_on(network.box().window.shape, face);
  for (std::size_t later = axis + 1; later < 3; ++later) surface.run *= places.shape[later];
  surface.stride = surface.run * network.box().window.shape[axis];
  const std::size_t cells = count_of(places.shape);
  for (std::size_t i = 0; i < cells; ++i)
    surface.count += shares == nullptr || shares[i] > 0 ? 1 : 0;
  if (surface.count == 0) return;
  const std::size_t kept = shares == nullptr && network.is_uniform() ? 1 : surface.count;
  surface.elements = std::vector<SurfaceElement>(kept);
  surface.ties = std::vector<Tie>(kept * surface.parts.size());
  const std::size_t first = flat_index(network.box().window.shape, places.first);
  for (std::size_t i = 0, number = 0; number < kept; ++i) {
    if (shares != nullptr && shares[i] == 0) continue;
    const std::size_t flat = first + i / surface.run * surface.stride + i % surface.run;
    const CellIndex<3> cell =
        network.box().window.cell_at(index_at(network.box().window.shape, flat));
    const EndCell half{network.half_conductance({&network.box(), cell}, face),
                       network.box().mesh.axis(axis).width(cell[axis])};
    Tie* const ties = &surface.ties[number * surface.parts.size()];
    const auto check = network.substance(flat).variable ? checked_stand_in : checked_tie;
    for (std::size_t part = 0; part < surface.parts.size(); ++part) {
      const SurfacePart& boundary = network.parts[surface.parts[part]];
      if (boundary.is_linear()) ties[part] = check(boundary.tie(half), half, face);
    }
    surface.elements[number++] = {
        flat, (shares != nullptr ? shares[i] : 1) * network.box().mesh.area(cell, face),
        network.box().mesh.half_width(cell, face),
        join_ties(ties, surface.parts.size(), half.conductance, surface.contact, face)};
  }
  network.surfaces.push_back(std::move(surface));
}

inline void add_clipped_surfaces(Network& network, const std::vector<BoundaryPart>& parts,
                                 Face face) {
  const CellBlock<3> places = cells_on(network.box().window.shape, face);
  for (const FaceShare& share : clipped_face(network, parts, face)) {
    std::vector<double> covered(count_of(places.shape));
    for (const Region& rectangle : share.rectangles) {
      for_each_share(network.box(), rectangle, places,
                     [&](std::size_t flat, const CellIndex<3>&, double part) {
                       CellIndex<3> place = index_at(network.box().window.shape, flat);
                       place[axis_of(face)] = 0;
                       covered[flat_index(places.shape, place)] += part;
                     });
    }
    add_surface(network, {.face = face, .parts = share.parts, .rectangles = share.rectangles},
                covered.data());
  }
}

}  // namespace calor::detail
