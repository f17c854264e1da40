#pragma once

#include <calor/assembly/refinement/partition.hpp>
#include <calor/assembly/shapes/vectors.hpp>
#include <calor/network/drives.hpp>
#include <calor/network/links.hpp>
#include <calor/network/neighbours.hpp>
#include <calor/network/probes/query.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <utility>
#include <vector>

// Where the error of a probe comes from, by Becker and Rannacher's dual weighted residual. The
// *adjoint* field is that which the probe's weights drive as a load. In a smooth place, a cell of
// width h adds about h^2 / 12 times k times the product of the two fields' curvatures to the
// probe's error. Taken along each axis alone, that tells which way to halve the cell.
namespace calor::detail {

/// A field, and the heat that enters each cell through each of its sides.
struct FlowField {
  Buffer<double> cells;
  std::vector<std::array<double, 6>> inflows;  // by cell and face

  explicit FlowField(std::size_t count) : inflows(count) {}

  /// Toward the high side.
  [[nodiscard]] double through(std::size_t flat, std::size_t axis) const {
    return (inflows[flat][2 * axis] - inflows[flat][2 * axis + 1]) / 2;
  }
  [[nodiscard]] double kept(std::size_t flat, std::size_t axis) const {
    return inflows[flat][2 * axis] + inflows[flat][2 * axis + 1];
  }
};

class ErrorIndicator {
 public:
  /// The network is linear, and the links are its own.
  ErrorIndicator(const Network& network, const Links<double>& links)
      : network_{network}, links_{links}, dimension_{network.dimension()}, cells_(network.cells()) {
    for (const Block& block : network.blocks) {
      const CellSizes sizes = cell_sizes(block);
      for_each_place(block.window.shape, {0, block.window.cells()},
                     [&](const CellIndex<3>& place, std::size_t in_block) {
                       Cell& cell = cells_[block.first + in_block];
                       cell.volume = sizes[0][place[0]].extent * sizes[1][place[1]].extent *
                                     sizes[2][place[2]].extent;
                       const Substance& substance = network.substance(block.first + in_block);
                       for (std::size_t axis = 0; axis < dimension_ && !substance.is_void; ++axis) {
                         cell.widths[axis] = block.mesh.axis(axis).width(place[axis]);
                         cell.falls[axis] =
                             cell.widths[axis] / (substance.conductivity[axis] * cell.volume);
                         cell.resistances[axis] = cell.widths[axis] * cell.falls[axis];
                       }
                     });
    }
    find_rough_cells();
  }

  /// Adds the flows between the cells of a field to those that it has from the boundaries.
  void add_link_flows(FlowField& field) const {
    const auto add = [&](std::size_t low, std::size_t high, std::size_t axis, double flow) {
      field.inflows[low][2 * axis + 1] -= flow;
      field.inflows[high][2 * axis] += flow;
    };
    for_each_link([&](std::size_t low, std::size_t high, std::size_t axis, double conductance) {
      add(low, high, axis, conductance * (field.cells[low] - field.cells[high]));
    });
    // The false flows of meshing/joins.hpp would look like curvature.
    std::vector<double> false_flows;
    false_flows.reserve(network_.couplings.size());
    for (const auto& [pair, across] : network_.couplings)
      false_flows.push_back(false_flow_of(field, pair, across));
    for (std::size_t number = 0; number < false_flows.size(); ++number) {
      const auto& [pair, across] = network_.couplings[number];
      add(pair.flat, pair.next, across, -false_flows[number] * links_.couplings().strength(number));
    }
    for (const Block& block : network_.blocks) {
      for (std::size_t axis = 0; axis < dimension_; ++axis) {
        for (const CellPair& pair : block.cuts[axis]) {
          if (network_.has_mark(pair.flat, CutMark::altered) ||
              network_.has_mark(pair.next, CutMark::altered))
            continue;
          const double taken = network_.cell(pair.flat).area(face_of(axis, 1)) - pair.area;
          add(pair.flat, pair.next, axis,
              taken * strength_of(network_, axis, pair) *
                  (field.cells[pair.flat] - field.cells[pair.next]));
        }
      }
    }
  }

  /// By cell of the network, in the probe's unit. None is negative.
  [[nodiscard]] ByCellAndAxis errors(const FlowField& field, const FlowField& adjoint) const {
    ByCellAndAxis all(cells_.size());
    for (std::size_t flat = 0; flat < cells_.size(); ++flat) {
      for (std::size_t axis = 0; axis < dimension_; ++axis) {
        if (!cells_[flat].is_rough_along(axis))
          all[flat][axis] = cells_[flat].resistances[axis] / network_.volume_share(flat) *
                            magnitude(field.kept(flat, axis) * adjoint.kept(flat, axis)) / 12;
      }
    }
    for_each_link([&](std::size_t low, std::size_t high, std::size_t axis, double) {
      if (cells_[low].rough_axes != 0 || cells_[high].rough_axes != 0 ||
          network_.solid_number(low) != network_.solid_number(high))
        return;
      const bool is_mixed = network_.substance_number(low) != network_.substance_number(high);
      if (!is_mixed || !add_contrasts(field, adjoint, {low, high}, axis, all))
        add_bends(field, adjoint, {low, high}, axis, all);
    });
    if (!network_.cut_marks.empty()) add_rough_cells(field, adjoint, all);
    return all;
  }

  /// Near a cut, a surface's flow counts wholly or not at all for a probe's box, and some of it
  /// enters through the next cell.
  void add_box_errors(const Query& query, const FlowField& field, double weight,
                      ByCellAndAxis& all) const {
    if (network_.cut_marks.empty()) return;
    for (const Surface& surface : network_.surfaces) {
      if (query.subject == Query::Subject::space && surface.space != query.part) continue;
      for (const SurfaceElement& element : surface.elements) {
        const PlacedCell cell = network_.cell(element.cell);
        Region around = cell.region();
        bool is_inside = true;
        for (std::size_t axis = 0; axis < dimension_; ++axis) {
          around[axis] = around[axis].widened(cells_[element.cell].is_rough_along(axis)
                                                  ? cell.width(axis) / 2
                                                  : -cell.width(axis) / 100);
          is_inside = is_inside && query.region[axis].holds(around[axis]);
        }
        if (is_inside || !meet(around, query.region) || !network_.is_near_cut(cell)) continue;
        Point<3> widths{};  // along the axes that would place its surface better
        for (std::size_t axis = 0; axis < dimension_; ++axis) {
          if (cells_[element.cell].is_rough_along(axis) || !query.region[axis].holds(around[axis]))
            widths[axis] = cell.width(axis);
        }
        all[element.cell][main_axis_of(widths)] +=
            weight * magnitude(field.inflows[element.cell][number_of(surface.face)]) / 2;
      }
    }
  }

  /// A point in a long cut cell may be read from the slopes in far shorter cells beside it. Their
  /// error comes from the way to the point, and so is the long cell's too.
  void add_point_errors(const Query& query, ByCellAndAxis& all) const {
    constexpr double most_weight = 3;  // of a slope, among cells of about one size
    if (query.subject != Query::Subject::all) return;
    const std::size_t flat = network_.cell_at(query.point).flat();
    const double error = dot_of(all[query.terms[3].flat], {1, 1, 1});
    for (std::size_t axis = 0; axis < dimension_; ++axis)
      all[flat][axis] += magnitude(query.terms[axis].weight) > most_weight ? error : 0;
  }

  /// How far the temperature may change across a cell along each axis, at the slope that it has in
  /// another. Where a wall cuts a cell, that slope may lie along any of the cut's axes.
  [[nodiscard]] Point<3> changes_across(std::size_t flat, const FlowField& field,
                                        std::size_t sloped) const {
    Point<3> slopes{};
    const auto take = [&](std::size_t cell) {
      for (std::size_t axis = 0; axis < dimension_; ++axis)
        slopes[axis] = std::max(slopes[axis], magnitude(fall_of(field, cell, axis)));
    };
    take(sloped);
    // Little heat passes a sliver, whatever its slope.
    for_each_neighbour(network_, sloped, [&](const Neighbour& next) {
      if (network_.solid_number(next.flat) == network_.solid_number(sloped)) take(next.flat);
    });
    const double steepest = length_of(slopes);
    for (std::size_t axis = 0; axis < dimension_; ++axis)
      slopes[axis] =
          (cells_[flat].is_rough_along(axis) ? steepest : slopes[axis]) * cells_[flat].widths[axis];
    return slopes;
  }

 private:
  // The shares of a cell's energy that are wrong, as measured on seeded random assemblies.
  static constexpr double wall_share = 0.003;      // at a surface, which is of second order
  static constexpr double staircase_share = 0.02;  // between two solids
  static constexpr double thin_share = 0.3;

  struct Cell {
    double volume = 0;
    Point<3> widths{};
    Point<3> resistances{};   // of the whole cell; 0 in a void
    Point<3> falls{};         // K/m, for each W through it
    unsigned rough_axes = 0;  // along which a wall spoils the differences of its flows
    float wrong_share = 0;

    [[nodiscard]] bool is_rough_along(std::size_t axis) const {
      return (rough_axes >> axis & 1U) != 0;
    }
  };

  /// Calls `visit(lower cell, higher cell, axis, conductance)`.
  template <class Visit>
  void for_each_link(const Visit& visit) const {
    for (std::size_t number = 0; number < network_.blocks.size(); ++number) {
      const LinkedBox<double>& box = links_.boxes()[number];
      const std::size_t first = network_.blocks[number].first;
      std::size_t stride = 1;
      for (std::size_t axis = dimension_; axis-- > 0; stride *= box.shape[axis]) {
        for (std::size_t i = 0; i < box.links[axis].size(); ++i) {
          if (box.links[axis][i] > 0)
            visit(first + i, first + i + stride, axis, box.links[axis][i]);
        }
      }
    }
    for (std::size_t number = 0; number < network_.couplings.size(); ++number) {
      const auto& [pair, axis] = network_.couplings[number];
      if (const double strength = links_.couplings().strength(number); strength > 0)
        visit(pair.flat, pair.next, axis, strength);
    }
  }

  void find_rough_cells() {
    if (network_.cut_marks.empty()) return;
    const auto roughen = [&](std::size_t flat, unsigned axes, double share) {
      cells_[flat].rough_axes |= axes;
      cells_[flat].wrong_share = std::max(cells_[flat].wrong_share, static_cast<float>(share));
    };
    const auto cut_axes = [&](std::size_t flat) { return network_.cut_marks[flat] & 7U; };
    for (std::size_t flat = 0; flat < cells_.size(); ++flat) {
      if (network_.has_mark(flat, CutMark::cut) && !network_.is_void(flat))
        roughen(flat, cut_axes(flat),
                network_.has_mark(flat, CutMark::thin) ? thin_share : wall_share);
    }
    for_each_link([&](std::size_t low, std::size_t high, std::size_t, double) {
      const bool is_wall = network_.solid_number(low) != network_.solid_number(high);
      if (!is_wall ||
          !(network_.has_mark(low, CutMark::cut) || network_.has_mark(high, CutMark::cut)))
        return;
      for (const std::size_t flat : {low, high})
        roughen(flat, cut_axes(low) | cut_axes(high), staircase_share);
    });
    for (const Surface& surface : network_.surfaces) {
      for (std::size_t i = 0; surface.is_cut && i < surface.count; ++i) {
        const std::size_t flat = surface.elements[i].cell;
        unsigned axes = cut_axes(flat) | 1U << axis_of(surface.face);
        for_each_neighbour(network_, flat,
                           [&](const Neighbour& next) { axes |= cut_axes(next.flat); });
        roughen(flat, axes, wall_share);
      }
    }
  }

  /// How far the temperature falls along an axis, for each m.
  [[nodiscard]] double fall_of(const FlowField& field, std::size_t flat, std::size_t axis) const {
    return field.through(flat, axis) * cells_[flat].falls[axis];
  }

  /// The part of the difference across a coupling that comes from its cells' offsets along the
  /// join.
  [[nodiscard]] double false_flow_of(const FlowField& field, const CellPair& pair,
                                     std::size_t across) const {
    if (network_.is_void(pair.flat) || network_.is_void(pair.next)) return 0;
    const std::array regions{network_.cell(pair.flat).region(), network_.cell(pair.next).region()};
    double difference = 0;
    for (std::size_t axis = 0; axis < dimension_; ++axis) {
      if (axis == across) continue;
      const double middle = regions[0][axis].within(regions[1][axis]).middle();
      difference += (middle - regions[0][axis].middle()) * fall_of(field, pair.flat, axis) -
                    (middle - regions[1][axis].middle()) * fall_of(field, pair.next, axis);
    }
    return difference;
  }

  /// How the gradients change from one cell of a solid to the next.
  void add_bends(const FlowField& field, const FlowField& adjoint,
                 const std::array<std::size_t, 2>& pair, std::size_t along,
                 ByCellAndAxis& all) const {
    const auto [low, high] = pair;
    double bends = 0;
    for (std::size_t axis = 0; axis < dimension_; ++axis) {
      // Cells that do not match lie apart along the join too.
      if (axis != along && cells_[low].widths[axis] != cells_[high].widths[axis]) return;
      const auto bend_of = [&](const FlowField& each) {
        return fall_of(each, high, axis) - fall_of(each, low, axis);
      };
      bends +=
          network_.substance(low).conductivity[axis] * magnitude(bend_of(field) * bend_of(adjoint));
    }
    // Half of a cell's error comes from each of its two sides.
    const double per_volume =
        bends / square((cells_[low].widths[along] + cells_[high].widths[along]) / 2) / 24;
    for (const std::size_t flat : pair)
      all[flat][along] += per_volume * cells_[flat].volume * square(cells_[flat].widths[along]);
  }

  /// How a solid's conductivity does. Returns whether it jumps.
  bool add_contrasts(const FlowField& field, const FlowField& adjoint,
                     const std::array<std::size_t, 2>& pair, std::size_t along,
                     ByCellAndAxis& all) const {
    const std::size_t low = pair[0];
    const std::size_t high = pair[1];
    const double misplaced = misplaced_jump(pair, along);
    for (std::size_t axis = 0; axis < dimension_; ++axis) {
      const double k = network_.substance(low).conductivity[axis];
      const double other_k = network_.substance(high).conductivity[axis];
      const double contrast = magnitude(k - other_k) / (k + other_k);
      const auto energy_in = [&](std::size_t flat) {
        return cells_[flat].resistances[axis] *
               magnitude(field.through(flat, axis) * adjoint.through(flat, axis));
      };
      if (misplaced == 0) {
        for (const std::size_t flat : pair)
          all[flat][along] += square(contrast) * energy_in(flat) / 6;
        continue;
      }
      // Halving may leave a jump where it is, so that no comparison of meshes shows its error. So
      // it counts double.
      const double per_length = std::max(energy_in(low) / cells_[low].widths[along],
                                         energy_in(high) / cells_[high].widths[along]);
      all[misplaced < 0 ? low : high][along] += 2 * magnitude(misplaced) * contrast * per_length;
    }
    return misplaced != 0;
  }

  /// How far above the side between two cells a material by position jumps, in m. It is 0 if it
  /// does not jump.
  [[nodiscard]] double misplaced_jump(const std::array<std::size_t, 2>& pair,
                                      std::size_t axis) const {
    constexpr int halvings = 12;
    const PartList& list = *network_.assembly;
    const auto& material_at = list.parts[list.solids[network_.solid_number(pair[0])]].material_at;
    if (!material_at) return 0;
    const Region low = network_.cell(pair[0]).region();
    const Region high = network_.cell(pair[1]).region();
    Point<3> point = middle_of(overlap_of(low, high));
    const auto k_at = [&](double place) {
      point[axis] = place;
      return dot_of(material_at(point).conductivity, {1, 1, dimension_ == 3 ? 1.0 : 0.0});
    };
    Interval between{low[axis].middle(), high[axis].middle()};
    std::array k{k_at(between.low), k_at(between.high)};
    const double step = magnitude(k[1] - k[0]);
    for (int i = 0; i < halvings; ++i) {
      const double middle = k_at(between.middle());
      const bool is_below = magnitude(middle - k[0]) > magnitude(middle - k[1]);
      (is_below ? between.high : between.low) = between.middle();
      k[is_below ? 1 : 0] = middle;
      if (magnitude(k[1] - k[0]) <= step / 3) return 0;
    }
    return between.middle() == low[axis].high ? between.width() : between.middle() - low[axis].high;
  }

  /// They take the errors of the smooth cells beside them, and a share of their own energy.
  void add_rough_cells(const FlowField& field, const FlowField& adjoint, ByCellAndAxis& all) const {
    for (int ring = 0; ring < 2; ++ring) {
      const ByCellAndAxis known = all;
      for_each_link([&](std::size_t low, std::size_t high, std::size_t, double) {
        if (network_.solid_number(low) != network_.solid_number(high)) return;
        for (const auto& [to, from] : {std::pair{low, high}, std::pair{high, low}}) {
          const Cell& cell = cells_[to];
          for (std::size_t axis = 0; axis < dimension_; ++axis) {
            if (!cell.is_rough_along(axis) || known[to][axis] > 0) continue;
            const double volumes = cell.volume / cells_[from].volume;
            all[to][axis] =
                std::max(all[to][axis],
                         known[from][axis] * volumes * network_.volume_share(to) *
                             std::min(4.0, square(cell.widths[axis] / cells_[from].widths[axis])));
          }
        }
      });
    }
    for (std::size_t flat = 0; flat < cells_.size(); ++flat) {
      const Cell& cell = cells_[flat];
      if (cell.rough_axes == 0) continue;
      double energy = 0;
      double widths = 0;
      for (std::size_t side = 0; side < 2 * dimension_; ++side) {
        energy += cell.resistances[side / 2] / 2 *
                  magnitude(field.inflows[flat][side] * adjoint.inflows[flat][side]);
        widths += cell.is_rough_along(side / 2) ? square(cell.widths[side / 2]) / 2 : 0;
      }
      for (std::size_t axis = 0; axis < dimension_; ++axis)
        all[flat][axis] += cell.is_rough_along(axis)
                               ? static_cast<double>(cell.wrong_share) * energy *
                                     square(cell.widths[axis]) / widths
                               : 0;
    }
  }

  const Network& network_;
  const Links<double>& links_;
  std::size_t dimension_;
  std::vector<Cell> cells_;
};

/// Adds the errors of reading inputs that differ from place to place only at the middles of cells.
inline void add_sampling_errors(const Network& network, const Moment& at,
                                const Buffer<double>& adjoint, ByCellAndAxis& errors) {
  constexpr double almost = 0.98;  // of the way to a side, so that a jump near it shows
  const auto add = [&](const Input& input, std::size_t flat, const Point<3>& point, double weight,
                       std::size_t skipped) {
    // Beside a cut cell's point the function may have no value.
    if (!input.of_place || network.has_mark(flat, CutMark::altered)) return;
    const PlacedCell cell = network.cell(flat);
    const double middle = input.at(at.time, point);
    for (std::size_t axis = 0; axis < network.dimension(); ++axis) {
      if (axis == skipped) continue;
      Point<3> way{};
      way[axis] =
          std::min(point[axis] - cell.region()[axis].low, cell.region()[axis].high - point[axis]) *
          almost;
      const double bend = input.at(at.time, moved(point, 1, way)) +
                          input.at(at.time, moved(point, -1, way)) - 2 * middle;
      errors[flat][axis] += magnitude(weight * adjoint[flat] * bend) / 4;
    }
  };
  for (const Source& source : network.sources) {
    for (std::size_t i = 0; at.inputs[source.input].of_place && i < source.runs.size(); ++i) {
      const HeatedRun& run = source.runs[i];
      for (std::size_t flat = run.first; flat < run.first + run.count; ++flat)
        add(at.inputs[source.input], flat, network.centre(flat), run.volume, 3);
    }
  }
  for (const Surface& surface : network.surfaces) {
    for (std::size_t part = 0; part < surface.parts.size() && !surface.is_cut; ++part) {
      const SurfacePart& boundary = network.parts[surface.parts[part]];
      for (std::size_t i = 0; boundary.input && i < surface.count; ++i) {
        const SurfaceElement& element = surface.elements[i];
        add(at.inputs[*boundary.input], element.cell, surface.points[i],
            element.area * surface.ties_of(i)[part].gain, axis_of(surface.face));
      }
    }
  }
}

}  // namespace calor::detail
