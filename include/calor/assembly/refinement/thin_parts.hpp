#pragma once

#include <calor/assembly/meshing/meshed.hpp>
#include <calor/assembly/refinement/slab_refiner.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

// Refines the cells that a shell, a coat or a gap runs through, until it is as thick as they are.
namespace calor::detail {

struct Thinness {
  double cells = 1;  // that a part must be thick
  double share = 0;  // of its cut surface that may be thinner, as it always is at a tangent point
};

class ThinSurvey {
 public:
  ThinSurvey(const PartList& list, const Partition& partition, Thinness wanted)
      : network_{bare_network(partition.meshes())},
        cuts_{list, network_},
        wanted_{wanted},
        tallies_(list.parts.size() + 1) {
    for_each_side(
        [&](const CutCell& cut, const PlacedCell& cell, const Interface& divide, std::size_t side) {
          Tally& tally = tally_of(divide.parts[side]);
          tally.area += divide.size;
          if (!is_thin(cell, divide, side)) return;
          tally.thin += divide.size;
          if (!cuts_.is_thin(cell, divide, side, 1 / foresight)) return;
          tally.very_thin += divide.size;
          tally.cells_to_come += std::pow(foresight * wanted.cells, std::popcount(cut.varying) - 1);
        });
  }

  /// One that is still too thin. `no_part` stands for a gap that no space fills, too.
  [[nodiscard]] std::optional<std::uint32_t> thin_part() const {
    const auto found = std::find_if(tallies_.begin(), tallies_.end(),
                                    [&](const Tally& each) { return is_too_thin(each); });
    if (found == tallies_.end()) return {};
    return found + 1 == tallies_.end() ? no_part
                                       : static_cast<std::uint32_t>(found - tallies_.begin());
  }

  /// At least.
  [[nodiscard]] double cells_to_come() const {
    double sum = 0;
    for (const Tally& tally : tallies_)
      sum += tally.very_thin > tally.area / 2 ? tally.cells_to_come : 0;
    return sum;
  }

  /// Along the axes that add the most to a cell's width across the wall.
  ByCellAndAxis gains(std::size_t cells) {
    ByCellAndAxis all(cells);
    for_each_side(
        [&](const CutCell&, const PlacedCell& cell, const Interface& divide, std::size_t side) {
          if (!is_too_thin(tally_of(divide.parts[side])) || !is_thin(cell, divide, side)) return;
          const Point<3> normal = cuts_.offset_from(divide, divide.middle()).normal;
          for (std::size_t axis = 0; axis < network_.dimension(); ++axis) {
            if (magnitude(normal[axis]) * cell.width(axis) > CutCells::reach_of(cell, normal) / 3)
              all[cell.flat() + cells - network_.cells()][axis] = must_halve;
          }
        });
    return all;
  }

 private:
  static constexpr double foresight = 16;  // times thinner than a cell

  struct Tally {
    double area = 0;
    double thin = 0;
    double very_thin = 0;
    double cells_to_come = 0;
  };

  [[nodiscard]] bool is_too_thin(const Tally& tally) const {
    return tally.thin > wanted_.share * tally.area;
  }
  Tally& tally_of(std::uint32_t part) { return part == no_part ? tallies_.back() : tallies_[part]; }

  /// A long look may pass through a gap, into more of the same part.
  bool is_thin(const PlacedCell& cell, const Interface& divide, std::size_t side) {
    return cuts_.is_thin(cell, divide, side) ||
           (wanted_.cells > 1 && cuts_.is_thin(cell, divide, side, wanted_.cells));
  }

  template <class Visit>
  void for_each_side(const Visit& visit) {
    for (const CutCell& cut : cuts_.cells) {
      const PlacedCell cell = network_.cell(cuts_.flat_of(cut));
      for (const Interface& divide : cuts_.interfaces_of(&cut)) {
        visit(cut, cell, divide, 0);
        visit(cut, cell, divide, 1);
      }
    }
  }

  Network network_;
  CutCells cuts_;
  Thinness wanted_;
  std::vector<Tally> tallies_;  // by part, and last for none
};

inline bool has_curved_walls(const PartList& list) {
  return std::any_of(list.figures.begin(), list.figures.end(), is_curved);
}

/// Returns a part that is still too thin, if that would take more than `most` cells.
inline std::optional<std::uint32_t> resolve_thin_parts(Partition& partition, const PartList& list,
                                                       const JoinRule& rule, Thinness wanted,
                                                       double most) {
  constexpr int most_rounds = 30;  // beyond them a cell is lost in rounding
  if (!has_curved_walls(list)) return {};
  for (int round = 1;; ++round) {
    ThinSurvey survey{list, partition, wanted};
    if (!survey.thin_part() || survey.cells_to_come() > most || round == most_rounds)
      return survey.thin_part();
    Partition finer = halving_of(partition, survey.gains(partition.cells()), rule).finer;
    rule.close(finer);
    if (static_cast<double>(finer.cells()) > most) return survey.thin_part();
    partition = std::move(finer);
  }
}

}  // namespace calor::detail
