#pragma once

#include <calor/assembly/radiation/narrow_gaps.hpp>
#include <calor/assembly/radiation/patches.hpp>
#include <calor/kernels/dense/vector_loops.hpp>
#include <calor/kernels/machine/blocks.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <numeric>
#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace calor::detail {

/// Each patch's area times its view factor to each other, and last to no surface. They are counted
/// from rays on a fixed lattice (quasi-Monte Carlo), so they depend on neither chance nor threads.
/// Then they are made symmetric, and scaled until each row adds up to its area.
class ExchangeAreas {
 public:
  /// `tree` is of the list's figures.
  ExchangeAreas(const Network& network, const PartList& list, const RegionTree& tree,
                std::uint32_t space, const Patches& patches, const NarrowGaps& gaps)
      : size_{patches.size()},
        areas_(size_),
        excesses_(size_),
        is_narrow_(size_),
        table_(size_ * (size_ + 1)) {
    const Mesh& mesh = network.coarsest().mesh;
    const bool is_plane = mesh.dimension == 2 && mesh.curvature() == Curvature::none;
    for (std::size_t patch = 0; patch < size_; ++patch) areas_[patch] = patches.area_of(patch);
    const double whole = std::accumulate(areas_.begin(), areas_.end(), 0.0);
    const double all_rays = mesh.dimension == 2 ? rays_in_2d : rays_in_3d;
    double wide = 0;
    for (std::size_t patch = 0; patch < size_; ++patch) {
      is_narrow_[patch] = gaps.is_narrow(patch);
      wide += is_narrow_[patch] ? 0 : 1;
    }
    run_tasks(size_, static_cast<std::size_t>(all_rays), [&](std::size_t patch) {
      // Half of the rays go by area, and half are shared out evenly.
      double share = (areas_[patch] / whole + 1 / static_cast<double>(size_)) / 2;
      // The few that look along a gap need as many again, since hardly any of theirs go far.
      if (!gaps.is_narrow(patch) && wide < static_cast<double>(size_)) share += 1 / wide;
      const std::size_t least =
          gaps.is_narrow(patch) && mesh.dimension == 2 ? least_in_2d_gaps : least_rays;
      Scene scene{list, tree, mesh};
      count_hits(scene, patches, gaps, space, patch,
                 static_cast<std::size_t>(share * all_rays) + least, is_plane);
    });
    make_reciprocal();
  }

  /// In m^2. `to` may be the number of patches, for no surface.
  [[nodiscard]] double at(std::size_t from, std::size_t to) const {
    return table_[from * (size_ + 1) + to];
  }

  /// In m^4 along each axis, of a patch in a narrow gap: by how much its exchanges reach farther
  /// than its rays do, as half of their second moment.
  [[nodiscard]] const Point<3>& excess_of(std::size_t patch) const { return excesses_[patch]; }

  /// Of all that leaves the patches, the share that meets none.
  [[nodiscard]] double open_share() const {
    double open = 0;
    for (std::size_t patch = 0; patch < size_; ++patch) open += at(patch, size_);
    return open / std::accumulate(areas_.begin(), areas_.end(), 0.0);
  }

  /// Makes each row add up, with or without the last column. That is Sinkhorn's scaling, which
  /// stays symmetric. What it leaves, a patch sees of itself, which exchanges nothing.
  ///
  /// In a narrow gap one wall's factors may drift up and the other's down, so there the last column
  /// stays as the rays found it.
  void close(bool is_open) {
    const int rounds = rounds_to_close();
    std::vector<double> held(size_);
    for (std::size_t patch = 0; patch < size_; ++patch) {
      if (!is_open) entry(patch, size_) = 0;
      if (is_narrow_[patch]) held[patch] = std::exchange(entry(patch, size_), 0);
    }
    std::vector<double> factors(size_ + 1, 1);
    for (int round = 0; round <= rounds; ++round) {
      const std::vector<double> before = factors;
      for (std::size_t patch = 0; patch < size_; ++patch) {
        const double sum = before[patch] * dot_product(&entry(patch, 0), before.data(), size_ + 1);
        const double ratio = sum > 0 ? std::max(areas_[patch] - held[patch], 0.0) / sum : 1;
        factors[patch] *= round < rounds ? std::sqrt(ratio) : std::min(ratio, 1.0);
      }
    }
    for (std::size_t from = 0; from < size_; ++from) {
      for (std::size_t to = 0; to <= size_; ++to) entry(from, to) *= factors[from] * factors[to];
      entry(from, size_) += held[from];
    }
    for (std::size_t patch = 0; patch < size_; ++patch)
      entry(patch, patch) += std::max(areas_[patch] - sum_of(patch), 0.0);
  }

 private:
  /// View factors between whole solids are then good to about 2e-4.
  static constexpr double rays_in_3d = 1e6;
  static constexpr double rays_in_2d = 1.5e5;
  static constexpr std::size_t least_rays = 64;
  static constexpr std::size_t least_in_2d_gaps = 400;  // about as many as they have in 3D

  /// Along a narrow gap a round passes a miss on by only one patch, so that gets as many as are
  /// cheap.
  [[nodiscard]] int rounds_to_close() const {
    constexpr Interval rounds{40, 2000};
    constexpr double most_products = 1e8;
    const bool has_gap = std::find(is_narrow_.begin(), is_narrow_.end(), true) != is_narrow_.end();
    return static_cast<int>(
        rounds.nearest_to(has_gap ? most_products / square(static_cast<double>(size_)) : 0));
  }

  double& entry(std::size_t from, std::size_t to) { return table_[from * (size_ + 1) + to]; }
  [[nodiscard]] double sum_of(std::size_t patch) const {
    const double* const row = &table_[patch * (size_ + 1)];
    return std::accumulate(row, row + size_ + 1, 0.0);
  }

  /// That of a 2D body's wall lies in its plane.
  static Point<3> tangent_to(const Point<3>& normal) {
    return unit_along(
        cross_of(normal, magnitude(normal[2]) < 0.9 ? Point<3>{0, 0, 1} : Point<3>{1, 0, 0}));
  }

  /// By Lambert's law, from two numbers between 0 and 1. A plane needs only the first.
  static Point<3> direction_of(const Point<3>& normal, double first, double second, bool is_plane) {
    if (is_plane) {
      const double sine = 2 * first - 1;
      return moved(moved({}, std::sqrt(1 - sine * sine), normal), sine, {-normal[1], normal[0], 0});
    }
    const Point<3> along = tangent_to(normal);
    const double sine = std::sqrt(first);
    const Point<3> aside = moved(moved({}, std::cos(2 * pi * second), along),
                                 std::sin(2 * pi * second), cross_of(normal, along));
    return moved(moved({}, std::sqrt(1 - first), normal), sine, aside);
  }

  /// The first of those numbers, and what its ray counts for.
  struct Draw {
    double value = 0;
    double weight = 1;
  };

  /// Importance sampling. Along a gap each octave of the rays' lengths carries as much heat, but
  /// Lambert's law sends hardly any far. Here the angle to the wall is the square of an even
  /// number.
  static Draw toward_grazing(double first, bool is_plane) {
    const double even = is_plane ? 1 - magnitude(2 * first - 1) : first;
    const double angle = pi / 2 * square(even);
    if (!is_plane) return {square(std::cos(angle)), pi * even * std::sin(2 * angle)};
    return {(1 + std::copysign(std::cos(angle), first - 0.5)) / 2, pi * even * std::sin(angle)};
  }

  /// From two numbers between 0 and 1. An element on a cut has only its middle.
  static Point<3> origin_on(const Patches::Element& element, std::array<double, 2> shares,
                            bool is_2d) {
    Point<3> point = element.point;
    const std::size_t across = main_axis_of(element.normal);
    for (std::size_t axis = 0, used = 0; element.fills_side && axis < (is_2d ? 2U : 3U); ++axis) {
      if (axis != across)
        point[axis] = std::lerp(element.cell[axis].low, element.cell[axis].high, shares[used++]);
    }
    return point;
  }

  /// Half of a cell's span along a direction.
  static double reach_along(const Region& cell, const Point<3>& direction, bool is_2d) {
    double span = 0;
    for (std::size_t axis = 0; axis < (is_2d ? 2U : 3U); ++axis)
      span += magnitude(direction[axis]) * cell[axis].width();
    return span / 2;
  }

  /// In a narrow gap the middle of a cut element is not enough, since the rays go less far than it
  /// is wide. So a start is moved along its wall, where the wall does go on.
  static void slide(Scene& scene, const Patches::Element& element, std::array<double, 2> shares,
                    double gap, Scene::Hit& start) {
    constexpr double least_cosine = 0.7;  // between the normals of one wall
    const Point<3>& normal = element.normal;
    const Point<3> along = tangent_to(normal);
    // An element also gathers area from the cells beside its own, as wall_patches.hpp says.
    const double width = std::hypot(scene.width_of(element.area, element.point),
                                    reach_along(element.cell, along, scene.is_2d()));
    Point<3> above = moved(moved(element.point, gap / 2, normal), (shares[0] - 0.5) * width, along);
    if (!scene.is_2d()) above = moved(above, (shares[1] - 0.5) * width, cross_of(normal, along));
    const std::optional<Scene::Hit> below = scene.hit_within({above, moved({}, -1, normal)}, gap);
    if (below && !below->is_buried && dot_of(below->normal, normal) > least_cosine) start = *below;
  }

  /// A ray that starts in a solid, or that meets one where the mesh has no surface, is left out.
  void count_hits(Scene& scene, const Patches& patches, const NarrowGaps& gaps, std::uint32_t space,
                  std::size_t patch, std::size_t rays, bool is_plane) {
    // Kronecker's sequences: by the golden ratio, and by the roots of 2 and 3. Each patch has its
    // own part.
    constexpr std::array strides{std::numbers::phi, std::numbers::sqrt2, std::numbers::sqrt3};
    const auto fraction = [](double value) { return value - std::floor(value); };
    const std::span<const Patches::Element> elements = patches.elements_of(patch);
    std::vector<double> ends;
    for (const Patches::Element& element : elements)
      ends.push_back(element.area + (ends.empty() ? 0 : ends.back()));
    const double offset = fraction(static_cast<double>(patch + 1) * std::numbers::e);
    for (std::size_t ray = 0; ray < rays; ++ray) {
      const auto share = [&](std::size_t i) {
        return fraction((static_cast<double>(ray + 1009 * patch) + 0.5) * strides[i]);
      };
      const double place = share(is_plane ? 0 : 1) * ends.back();
      const auto number = static_cast<std::size_t>(
          std::lower_bound(ends.begin(), ends.end() - 1, place) - ends.begin());
      const Patches::Element& element = elements[number];
      const std::array shares{(ends[number] - place) / element.area, share(2)};
      Scene::Hit start{origin_on(element, shares, scene.is_2d()), element.normal};
      if (!element.fills_side && gaps.is_narrow(patch))
        slide(scene, element, shares, gaps.gap_at(patch), start);
      const Point<3>& origin = start.point;
      Draw draw{(static_cast<double>(ray) + offset) / static_cast<double>(rays)};
      if (gaps.is_narrow(patch)) draw = toward_grazing(draw.value, is_plane);
      const std::optional<Scene::Hit> hit = scene.first_hit(
          origin, start.normal, direction_of(start.normal, draw.value, share(0), is_plane));
      if (hit && hit->is_buried) continue;
      const std::optional<std::size_t> met =
          hit && hit->space == space ? patches.patch_at(*hit) : size_;
      if (!met) continue;
      if (*met == size_ || !gaps.is_narrow(patch)) {
        entry(patch, *met) += draw.weight;
        continue;
      }
      const Point<3> flight = moved(hit->point, -1, origin);
      gaps.share_out(patch, *met, flight, draw.weight, &entry(patch, 0));
      excesses_[patch] =
          moved(excesses_[patch], draw.weight, gaps.excess_of(patch, *met, flight, element.normal));
    }
    for (double& each : std::span{&entry(patch, 0), size_}) each = std::max(each, 0.0);
  }

  /// Each pair has the rays of both, so a small patch's many rays for its area decide.
  void make_reciprocal() {
    std::vector<double> densities(size_);
    for (std::size_t patch = 0; patch < size_; ++patch)
      densities[patch] = std::max(sum_of(patch), 1.0) / areas_[patch];
    for (std::size_t from = 0; from < size_; ++from) {
      entry(from, size_) /= densities[from];
      excesses_[from] = moved({}, 1 / densities[from], excesses_[from]);
      for (std::size_t to = from; to < size_; ++to) {
        entry(from, to) = (at(from, to) + at(to, from)) / (densities[from] + densities[to]);
        entry(to, from) = at(from, to);
      }
    }
  }

  std::size_t size_;
  std::vector<double> areas_;
  std::vector<Point<3>> excesses_;
  std::vector<bool> is_narrow_;
  std::vector<double> table_;
};

}  // namespace calor::detail
