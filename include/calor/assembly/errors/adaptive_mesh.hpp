#pragma once

#include <calor/assembly/errors/load_cases.hpp>
#include <calor/assembly/errors/patch_errors.hpp>
#include <calor/assembly/errors/spot_stops.hpp>
#include <calor/assembly/errors/trial.hpp>
#include <calor/assembly/nodes/route.hpp>
#include <calor/assembly/refinement/features.hpp>
#include <calor/assembly/refinement/shown_edges.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <utility>
#include <vector>

// Finds the mesh for a goal. A coarse mesh is refined where the indicator says, until that is
// small. Then all of its cells are halved, and Richardson's estimate from the two meshes decides
// whether the finer one meets the goal. So the indicator only steers, and a measured difference
// accepts.
namespace calor::detail {

class MeshFinder {
 public:
  MeshFinder(const PartList& list, std::size_t dimension, Curvature curvature, const MeshGoal& goal)
      : list_{list},
        goal_{goal},
        rule_{list},
        partition_{first_partition(list, dimension, curvature, rule_)} {}

  Assembled run() {
    report(0);
    choose_cases();
    MeshTrial coarse = trial_on(partition_);
    double target = first_target;
    bool has_passed = false;
    for (int misses = 0;;) {
      // On very few cells, two errors can agree by chance.
      const double least_cells = partition_.dimension == 2 ? 150 : 600;
      const bool is_tiny =
          static_cast<double>(partition_.cells()) < least_cells && coarse.estimate > negligible;
      if (is_tiny || coarse.estimate > target) {
        refine(coarse, is_tiny ? std::min(target, coarse.estimate / 2) : target);
        const double before = coarse.of_field;
        coarse = trial_on(partition_);
        setbacks_ += coarse.of_field > before ? 1 : 0;
        continue;
      }
      if (follow_tracks(coarse)) coarse = trial_on(partition_);
      report(share_before_check);
      Partition halved = partition_.halved();
      require_room(static_cast<double>(halved.cells()), coarse);
      // The segments are halved too, and the next coarse mesh keeps them.
      list_ = with_segments(std::move(list_), *coarse.body.network, 2);
      MeshTrial fine = trial_on(halved, shown_edges(list_, halved));
      double worst = weigh(coarse, fine);
      const double of_patches = worst <= 1 ? weigh_patches(fine) : 0;
      const bool passes = worst <= 1 && of_patches <= std::max(1 - worst, 1 - 1 / safety);
      const bool is_second_pass = std::exchange(has_passed, passes);
      if (passes && (is_second_pass || !may_pass_by_chance(fine))) {
        report(1);
        return std::move(fine.body);
      }
      if (!passes) {
        if (of_patches > aim && are_patches_spent(coarse, fine)) refuse_patches(fine);
        if (blame_extremes(coarse, fine) > target) continue;
        worst += of_patches;
        const bool is_blind = of_patches > aim || worst > blind_ratio / ++misses * fine.estimate ||
                              coarse.estimate < least_target;
        if (!is_blind) target = coarse.estimate * std::max(aim / worst, largest_stride);
        if (!is_blind || (patches_of(coarse) > 0 && narrow_patches(coarse))) continue;
      }
      partition_ = std::move(halved);
      coarse = std::move(fine);
    }
  }

 private:
  // These were set on the seeded random assemblies of tests/meshes.
  static constexpr double first_target = 3.2;  // of the indicator on the coarse mesh
  static constexpr double safety = 1.25;       // on Richardson's estimate, as in Roache's index
  static constexpr double least_trust =
      0.5;                            // the share of the indicator that counts where errors cancel
  static constexpr double aim = 0.8;  // of the goal, after a miss

  static constexpr double largest_stride = 0.31;  // since a coarse mesh overstates the miss
  /// Where the measured error is so many times the indicator, that is blind to it, and all cells
  /// are halved.
  static constexpr double blind_ratio = 100;

  static constexpr double least_target = 0.02;       // below which the indicator is blind too
  static constexpr double negligible = 1e-4;         // of the goal, as where the field is linear
  static constexpr double share_before_check = 0.3;  // of the work
  static constexpr double narrowest_share = 1e-8;    // of the body

  [[nodiscard]] double halving_factor() const { return std::exp2(partition_.dimension); }

  /// Where a wall between solids cuts cells, the error changes with how it lies in them, so two
  /// meshes can agree by chance. That needs few cells along the wall, and then a third mesh is
  /// cheap.
  [[nodiscard]] bool may_pass_by_chance(const MeshTrial& trial) const {
    const Network& network = *trial.body.network;
    const double most_cells = network.contacts.empty() ? 2e4 : 1e5;  // A contact adds scatter.
    return list_.solids.size() > 1 && !network.cut_marks.empty() &&
           halving_factor() * static_cast<double>(trial.errors.size()) < most_cells;
  }

  /// On a flat ridge, or among equal parts, an extreme moves on from each place that is refined.
  [[nodiscard]] bool is_chasing() const {
    constexpr int usual_setbacks = 6;  // as coarse meshes come to see a body's details
    return setbacks_ > usual_setbacks;
  }

  void report(double share) {
    reported_ = std::max(reported_, share);
    if (goal_.progress) goal_.progress(reported_);
  }

  [[nodiscard]] Assembled body_on(const Partition& partition, const Edges& shown = {}) const {
    PartList list = list_;
    list.boxes = partition.boxes;
    return meshed_on(std::move(list), partition.meshes(shown), true);
  }

  [[nodiscard]] MeshTrial trial_on(const Partition& partition, const Edges& shown = {}) const {
    MeshTrial trial = TrialRunner{body_on(partition, shown), goal_, loads_.cases[0].loading}.run(
        loads_.cases, emphasis_, is_chasing());
    trial.errors.erase(trial.errors.begin(),
                       trial.errors.end() - static_cast<std::ptrdiff_t>(partition.cells()));
    return trial;
  }

  void choose_cases() {
    Assembled body = body_on(partition_);
    const std::vector<Query> queries = goal_.queries_on(body.network);
    if (resolve_probe_boxes(partition_, list_, rule_, queries)) body = body_on(partition_);
    loads_ = load_plan_for(body, goal_, queries);
    emphasis_.assign(loads_.cases.size() * queries.size(), 1);
  }

  /// A spot is judged at its stops, so the cells that it has there go all along its track. Returns
  /// whether that took any.
  bool follow_tracks(const MeshTrial& trial) {
    if (loads_.stops.empty()) return false;
    std::vector<double> times = loads_.stops;
    times.push_back(0);
    const std::size_t before = partition_.cells();
    const double most = most_refined_cells() / halving_factor();
    if (!meet_demands(partition_, demands_along_tracks(*trial.body.network, times), rule_, most))
      fail("a mesh for Relative{", goal_.error,
           "} along all of a spot's track needs more cells than this machine's memory holds, which "
           "is ",
           Rounded{most_refined_cells(), 2}, ". Ask for less, or shorten the track");
    return partition_.cells() > before;
  }

  /// The cell with the largest error.
  static std::size_t worst_cell(const MeshTrial& trial) {
    const auto is_less = [](const Point<3>& a, const Point<3>& b) {
      return a[0] + a[1] + a[2] < b[0] + b[1] + b[2];
    };
    return static_cast<std::size_t>(
        std::max_element(trial.errors.begin(), trial.errors.end(), is_less) - trial.errors.begin());
  }

  /// Only the flow through a held surface can be, where its temperature jumps.
  [[nodiscard]] bool may_be_infinite(const MeshTrial& trial) const {
    const Network& network = *trial.body.network;
    const std::size_t flat = worst_cell(trial) + network.first_node() - trial.errors.size();
    const std::vector<Query> queries = goal_.queries_on(trial.body.network);
    const auto holds_it = [&](const Surface& surface) {
      return surface.number_on(flat) && is_held(network, surface);
    };
    return std::any_of(queries.begin(), queries.end(), is_flow) &&
           std::any_of(network.surfaces.begin(), network.surfaces.end(), holds_it);
  }

  /// A fine mesh may find an extreme at a place that the coarse one has overlooked. If that alone
  /// spoils the goal, the coarse cells there take its error. Returns how much that adds.
  static double blame_extremes(MeshTrial& coarse, const MeshTrial& fine) {
    const double added = 2 * (fine.estimate - fine.of_field);  // at first order
    if (least_trust * added / 2 <= 1) return 0;
    const Network& network = *coarse.body.network;
    for (const auto& [flat, error] : fine.of_extremes) {
      const std::size_t parent = network.cell_at(fine.body.network->centre(flat)).flat();
      Point<3>& own = coarse.errors[parent + coarse.errors.size() - network.first_node()];
      own = moved(own, 2, error);
    }
    coarse.estimate += added;
    return added;
  }

  /// The sum of a geometric series after its first term.
  static double tail_of(double ratio) { return ratio / (1 - ratio); }

  /// Returns the largest error on the fine mesh, and shifts the emphasis toward the probes that
  /// have it.
  double weigh(const MeshTrial& coarse, const MeshTrial& fine) {
    // Of the errors on the two meshes: from second order to very slow. An extreme on a contact that
    // cuts cells has only the first order.
    const bool is_on_contact = !fine.of_extremes.empty() && !list_.contacts.empty();
    const Interval ratios{is_on_contact ? 0.5 : 0.27, 0.9};
    const double ratio =
        ratios.nearest_to(coarse.of_field > 0 ? fine.of_field / coarse.of_field : 0);
    // At a singular corner or edge the error may fall far more slowly than elsewhere, or not at
    // all.
    const double slowest = may_be_infinite(fine) ? 0.998 : 0.95;
    const double cells_along_edge = halving_factor() / 4;  // for each of the coarse mesh
    const double at_peak =
        coarse.peak > 0 ? std::min(cells_along_edge * fine.peak / coarse.peak, slowest) : 0;
    const double singular = fine.peak * tail_of(at_peak);
    constexpr double cells_at_peak =
        12;  // as which a corner counts in the difference between the meshes
    const double peak_share =
        coarse.peak > 0 ? std::min(1.0, cells_at_peak * coarse.peak / coarse.of_field) : 0;
    const double tail =
        std::lerp(tail_of(ratio), tail_of(std::max(ratio, ratios.nearest_to(at_peak))), peak_share);
    std::vector<double> errors(fine.readings.size());
    for (std::size_t i = 0; i < errors.size(); ++i)
      errors[i] = safety * tail * magnitude(fine.readings[i].value - coarse.readings[i].value) /
                  fine.readings[i].allowed;
    constexpr double least_factor = 0.3;  // on an emphasis
    const double worst = *std::max_element(errors.begin(), errors.end());
    for (std::size_t i = 0; i < errors.size() && worst > 1; ++i)
      emphasis_[i] *= std::max(errors[i] / worst, least_factor);
    return std::max({worst, least_trust * fine.estimate, singular});
  }

  [[nodiscard]] Assembled steady_body(const MeshTrial& trial) const {
    return {trial.body.network, inputs_for(trial.body, loads_.cases[0].loading)};
  }

  /// The largest error that they cause in a steady reading.
  [[nodiscard]] double weigh_patches(const MeshTrial& trial) const {
    std::vector<double> values(trial.readings.size() / loads_.cases.size());
    for (std::size_t i = 0; i < values.size(); ++i) values[i] = trial.readings[i].value;
    const std::vector<double> errors =
        errors_of_patches(steady_body(trial), goal_.queries_on, values);
    double worst = 0;
    for (std::size_t i = 0; i < errors.size(); ++i)
      worst = std::max(worst, magnitude(errors[i]) / trial.readings[i].allowed);
    return worst;
  }

  [[noreturn]] void refuse_patches(const MeshTrial& trial) const {
    fail("a mesh for Relative{", goal_.error,
         "} cannot be found, since a probe feels the heat that radiates along the walls of \"",
         most_smeared_space(*trial.body.network, SteadyWalls{steady_body(trial)}.field),
         "\", which has all the patches that it can get. Ask for less, or make a narrow gap a "
         "contact that follows the temperature");
  }

  /// What the message of a failure says has been reached.
  [[nodiscard]] Message reached(const MeshTrial& trial) const {
    const Network& network = *trial.body.network;
    const Point<3> place =
        network.centre(worst_cell(trial) + network.first_node() - trial.errors.size());
    return Message{"With ",
                   partition_.cells(),
                   " cells the relative error is about ",
                   Rounded{trial.estimate * goal_.error, 2},
                   ", the first probe reads ",
                   Rounded{trial.readings[0].value, 5},
                   ", and the most error arises near ",
                   point_text(place, partition_.dimension).c_str(),
                   " m"};
  }

  void require_room(double cells, const MeshTrial& trial) const {
    if (cells > most_refined_cells())
      fail("a mesh for Relative{", goal_.error, "} needs ", Rounded{cells, 2},
           " cells or more, and this machine's memory holds ", Rounded{most_refined_cells(), 2},
           ". ", reached(trial).c_str(), ". Ask for less");
  }

  /// If each cell could be split as it needs, and the errors fell at second order.
  static double cells_for(const MeshTrial& trial, double target) {
    constexpr std::size_t most_samples = 4000;
    const std::size_t stride = 1 + trial.errors.size() / most_samples;
    double cells = 0;
    double error = unbounded;
    for (double level = trial.estimate; error > target && cells < 1e30; level /= 2) {
      cells = 0;
      error = 0;
      for (std::size_t flat = 0; flat < trial.errors.size(); flat += stride) {
        auto pieces = static_cast<double>(stride);
        for (const double own : trial.errors[flat]) {
          pieces *= std::max(1.0, std::sqrt(own / level));
          error += static_cast<double>(stride) * std::min(own, level);
        }
        cells += pieces;
      }
    }
    return cells;
  }

  /// The errors, but for those of cells that are too narrow to be halved.
  [[nodiscard]] ByCellAndAxis mendable_errors(const MeshTrial& trial, double target) const {
    const Region whole = partition_.bounds();
    ByCellAndAxis errors = trial.errors;
    double stuck = 0;
    std::size_t first = 0;
    for (const Edges& box : partition_.boxes) {
      for_each_index(shape_of(box), [&](const CellIndex<3>& cell, std::size_t flat) {
        for (std::size_t axis = 0; axis < partition_.dimension; ++axis) {
          if (box[axis][cell[axis] + 1] - box[axis][cell[axis]] <
              std::max(narrowest_share * whole[axis].width(), 50 * face_tolerance(whole[axis])))
            stuck += std::exchange(errors[first + flat][axis], 0);
        }
      });
      first += count_of(shape_of(box));
    }
    constexpr double most_stuck = 0.03;  // of the goal
    if (stuck > std::min(target / 2, most_stuck))
      fail(
          "a probe has no finite limit, or nears it too slowly: finer cells do not lessen its "
          "error. ",
          reached(trial).c_str(),
          ". Where two held temperatures touch, put a Convection or a gap between them. Where two "
          "good conductors meet in only a corner, join or part them");
    return errors;
  }

  /// Doerfler's marking: it halves the cells that hold a share of the error, at the least cost.
  void refine(const MeshTrial& trial, double target) {
    constexpr double largest_share = 0.7;
    constexpr double least_share = 0.15;
    constexpr double undershoot = 0.95;  // of the target
    constexpr double price_step = 1.5;
    constexpr double enough = 0.75;        // of the share
    constexpr double gained = 0.65;        // of a cell's error, by halving it; 0.75 at best
    constexpr double forecast_doubt = 4;   // times by which it may be too high
    constexpr double trusted_from = 3000;  // cells, for a forecast
    if (!trial.of_extremes.empty()) rule_.match_at_walls();
    const double forecast = cells_for(trial, target);
    const auto cells = static_cast<double>(partition_.cells());
    if (cells > trusted_from)
      require_room(halving_factor() * std::max(cells, forecast / forecast_doubt), trial);
    report(share_before_check * std::min(1.0, cells / forecast));

    ByCellAndAxis gains = mendable_errors(trial, target);
    std::vector<double> sorted;
    for (const Point<3>& error : gains) sorted.insert(sorted.end(), error.begin(), error.end());
    std::sort(sorted.begin(), sorted.end(), std::greater{});

    const double share =
        std::clamp((1 - undershoot * target / trial.estimate) / gained, least_share, largest_share);
    double total = std::accumulate(sorted.begin(), sorted.end(), 0.0);
    auto last = sorted.begin();
    for (double sum = *last; sum < share * total && last + 1 != sorted.end(); sum += *last) ++last;
    const double threshold = *last;
    // A slab also has cells with less error, so the price of a cell lies below the threshold. It
    // falls until enough is halved.
    Halving halving{{}, total};
    for (double factor = price_step / threshold; halving.forgone > (1 - enough * share) * total;
         factor = price_step) {
      for (Point<3>& gain : gains) gain = moved({}, factor, gain);
      total *= factor;
      halving = halving_of(partition_, gains, rule_);
    }
    partition_ = std::move(halving.finer);
    rule_.close(partition_);
  }

  /// The indicator is blind to the heat that wide radiating patches carry along a narrow gap. So
  /// this halves the widest cells of such walls, for as long as that moves a reading. Returns
  /// whether it did.
  bool narrow_patches(MeshTrial& trial) {
    constexpr double felt = 0.5;  // of the goal
    const auto is_near = [](const MeshTrial::Reading& one, const MeshTrial::Reading& other) {
      return magnitude(one.value - other.value) <= felt * other.allowed;
    };
    for (bool has_moved = false;; has_moved = true) {
      trial.estimate = weigh_radiating_walls(*trial.body.network, trial.errors);
      refine(trial, trial.estimate / 2);
      const MeshTrial before = std::exchange(trial, trial_on(partition_));
      if (has_moved && are_patches_spent(before, trial)) refuse_patches(trial);
      if (std::equal(before.readings.begin(), before.readings.end(), trial.readings.begin(),
                     is_near))
        return has_moved;
    }
  }

  PartList list_;
  const MeshGoal& goal_;
  JoinRule rule_;
  Partition partition_;  // the coarse mesh
  LoadPlan loads_;
  std::vector<double> emphasis_;  // by reading
  int setbacks_ = 0;              // refinements that raised the error
  double reported_ = 0;
};

template <class>
Assembled meshed_for(const PartList& list, std::size_t dimension, Curvature curvature,
                     const MeshGoal& goal) {
  return MeshFinder{list, dimension, curvature, goal}.run();
}

}  // namespace calor::detail
