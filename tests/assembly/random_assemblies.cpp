// Random boxes on a graded lattice, against a dense solve that is written from the textbook in long
// double and shares no code with the library.

#include <calor/analysis.hpp>
#include <calor/assembly.hpp>
#include <calor/solve.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <map>
#include <string>
#include <vector>

#include "support/any_body.hpp"
#include "support/checks.hpp"

using namespace calor;
using namespace test;

namespace {

class RandomParts {
  using Exact = long double;
  using Place = std::array<int, 3>;

 public:
  explicit RandomParts(Random& random) {
    for (std::vector<double>& line : edges_) {
      line = {-1, 0};
      for (std::size_t cells = random.count(2, sized(5U, 3U)); cells > 0; --cells)
        line.push_back(line.back() + random.log_between(1e-4, 0.1));
      line.push_back(line.back() + 1);
    }
    add_part(random, true, {0, 0, 0}, {count(0) + 2, count(1) + 2, count(2) + 2});
    add_part(random, false, {1, 1, 1}, {count(0) + 1, count(1) + 1, count(2) + 1});
    for (std::size_t more = random.count(1, 5); more > 0; --more) {
      const bool is_space = random.count(0, 2) == 0;
      Place low{};
      Place high{};
      for (std::size_t axis = 0; axis < 3; ++axis) {
        const auto last = static_cast<std::size_t>(count(axis)) + (is_space ? 1 : 0);
        low[axis] = static_cast<int>(random.count(is_space ? 0 : 1, last));
        high[axis] = static_cast<int>(random.count(static_cast<std::size_t>(low[axis]), last)) + 1;
      }
      add_part(random, is_space, low, high);
    }
    find_cells();
    for_each_side([&](const Place& cell, const Place& other, std::size_t) {
      const std::size_t first = part_at(cell);
      const std::size_t second = part_at(other);
      parts_[first].is_seen = parts_[second].is_seen = true;
      if (parts_[second].is_space || first >= second || contacts_.contains({first, second})) return;
      const double contact = contacts_[{first, second}] =
          random.count(0, 1) == 0 ? 0 : random.log_between(1e-6, 1);
      if (contact > 0) assembly.add_contact(name_of(second), name_of(first), Contact{contact});
    });
    assemble();
  }

  [[nodiscard]] auto grid() const {
    const auto axis = [&](std::size_t i) {
      return GradedAxis{std::vector(edges_[i].begin() + 1, edges_[i].end() - 1)};
    };
    return Grid{axis(0), axis(1), axis(2)};
  }

  [[nodiscard]] bool has_idle_part() const {
    return std::ranges::any_of(parts_, [](const Piece& part) { return !part.is_seen; });
  }
  [[nodiscard]] std::size_t cells() const { return cells_.size(); }

  /// How many modes decay more slowly than a rate (Sylvester's law of inertia).
  [[nodiscard]] std::size_t modes_below(double rate) const {
    const auto rows = eliminated(rate);
    std::size_t below = 0;
    for (std::size_t i = 0; i < cells(); ++i) below += rows[i][i] < 0 ? 1U : 0U;
    return below;
  }

  [[nodiscard]] bool has_loose_piece() const {
    std::vector<Exact> tied = ground_;
    for (std::size_t pass = 0; pass < cells(); ++pass) {
      for (const auto& [first, second] : joined_) tied[first] = std::max(tied[first], tied[second]);
    }
    return std::ranges::min(tied) == 0;
  }

  void check(const SteadyState<Body<3>>& settled) const {
    const auto rows = eliminated(0);
    std::vector<Exact> field(cells());
    Exact hottest = 1;
    for (std::size_t i = cells(); i-- > 0;) {
      field[i] = rows[i].back();
      for (std::size_t j = i + 1; j < cells(); ++j) field[i] -= rows[i][j] * field[j];
      hottest = std::max(hottest, std::abs(field[i] /= rows[i][i]));
    }
    const double tolerance = 1e-8 * static_cast<double>(hottest);
    std::vector<std::array<Exact, 4>> sums(parts_.size());  // size, its moment, flow, conductance
    for (const auto& [cell, i] : cells_) {
      CHECK(settled.field()(cell[0] - 1, cell[1] - 1, cell[2] - 1) ==
            within(static_cast<double>(field[i]), tolerance));
      sums[part_at(cell)][0] += volume_of(cell);
      sums[part_at(cell)][1] += volume_of(cell) * field[i];
    }
    for_each_side([&](const Place& cell, const Place& other, std::size_t axis) {
      if (!parts_[part_at(other)].is_space) return;
      const auto [drive, tie] = inflow(cell, other, axis);
      const Exact flow = drive - tie * field[cells_.at(cell)];
      auto& sum = sums[part_at(other)];
      sum = {sum[0] + area_of(cell, axis),
             sum[1] + area_of(cell, axis) * (field[cells_.at(cell)] + flow * half_of(cell, axis)),
             sum[2] + flow, sum[3] + tie};
    });
    for (std::size_t part = 0; part < parts_.size(); ++part) {
      const auto [size, moment, flow, tie] = sums[part];
      CHECK(settled.measure(MeanTemperatureOf{name_of(part)}) ==
            within(static_cast<double>(moment / size), tolerance));
      if (parts_[part].is_space)
        CHECK(settled.measure(HeatFlowFrom{name_of(part)}) ==
              within(static_cast<double>(flow), tolerance * static_cast<double>(tie + size)));
    }
    CHECK(std::ranges::count_if(settled.field(), [](double cell) {
            return detail::is_finite(cell);
          }) == std::ssize(cells_));
  }

  Assembly<3> assembly;

 private:
  struct Piece {
    bool is_space = false;
    Place low{};
    Place high{};
    AnisotropicMaterial material = {};
    double film = 0;  // below 0 if it is held, and 0 for a flux
    double value = 0;
    bool is_seen = false;
    Exact volume = 0;
  };

  static std::string name_of(std::size_t part) { return "part " + std::to_string(part); }
  static Exact exact(double value) { return static_cast<Exact>(value); }

  [[nodiscard]] int count(std::size_t axis) const {
    return static_cast<int>(edges_[axis].size()) - 3;
  }
  [[nodiscard]] double edge(std::size_t axis, int number) const {
    return edges_[axis][static_cast<std::size_t>(number)];
  }
  [[nodiscard]] Exact width_of(const Place& cell, std::size_t axis) const {
    return exact(edge(axis, cell[axis] + 1) - edge(axis, cell[axis]));
  }
  [[nodiscard]] Exact volume_of(const Place& cell) const {
    return width_of(cell, 0) * width_of(cell, 1) * width_of(cell, 2);
  }
  [[nodiscard]] Exact area_of(const Place& cell, std::size_t axis) const {
    return volume_of(cell) / width_of(cell, axis);
  }

  /// In K/W.
  [[nodiscard]] Exact half_of(const Place& cell, std::size_t axis) const {
    return width_of(cell, axis) /
           (2 * area_of(cell, axis) * exact(parts_[part_at(cell)].material.conductivity[axis]));
  }

  void add_part(Random& random, bool is_space, const Place& low, const Place& high) {
    Piece part{is_space, low, high};
    // Off by rounding, as a sum of thicknesses would be.
    const auto corner = [&](const Place& place) {
      const double noise = 1 + random.between(-1e-15, 1e-15);
      return Point<3>{edge(0, place[0]) * noise, edge(1, place[1]) * noise,
                      edge(2, place[2]) * noise};
    };
    const Box<3> box{corner(low), corner(high)};
    const std::string name = name_of(parts_.size());
    part.value = random.between(-50, 100);
    if (is_space) {
      part.film = std::array{-1.0, 0.0, random.log_between(0.1, 1e6), 10.0}[random.count(0, 3)];
      assembly.add_space(name, box, Side{part.film, Samples{{0.0}, {part.value}}});
    } else {
      const double k = random.log_between(1e-2, 1e3);
      part.material = {{k, k * random.log_between(0.1, 10), k}, 1, random.log_between(1e3, 4e6)};
      assembly.add_solid(name, box, part.material);
      assembly.add_heater(name, part.value *= 1e-4);
    }
    parts_.push_back(part);
  }

  [[nodiscard]] std::size_t part_at(const Place& cell) const {
    const auto holds = [&](const Piece& part) {
      return cell[0] >= part.low[0] && cell[0] < part.high[0] && cell[1] >= part.low[1] &&
             cell[1] < part.high[1] && cell[2] >= part.low[2] && cell[2] < part.high[2];
    };
    return static_cast<std::size_t>(parts_.rend() -
                                    std::find_if(parts_.rbegin(), parts_.rend(), holds)) -
           1;
  }

  void find_cells() {
    for (int i = 0; i < count(0) * count(1) * count(2); ++i) {
      const Place cell{1 + i % count(0), 1 + i / count(0) % count(1), 1 + i / count(0) / count(1)};
      if (parts_[part_at(cell)].is_space) continue;
      cells_.emplace(cell, cells_.size());
      parts_[part_at(cell)].volume += volume_of(cell);
    }
  }

  template <class Visit>
  void for_each_side(const Visit& visit) const {
    for (const auto& [cell, number] : cells_) {
      for (std::size_t side = 0; side < 6; ++side) {
        Place other = cell;
        other[side / 2] += side % 2 == 0 ? -1 : 1;
        visit(cell, other, side / 2);
      }
    }
  }

  /// From a space into a cell at 0 in W, and how that falls in W/K.
  [[nodiscard]] std::array<Exact, 2> inflow(const Place& cell, const Place& other,
                                            std::size_t axis) const {
    const Piece& space = parts_[part_at(other)];
    if (space.film == 0) return {area_of(cell, axis) * exact(space.value), 0};
    const Exact tie = 1 / (half_of(cell, axis) +
                           (space.film > 0 ? 1 / (exact(space.film) * area_of(cell, axis)) : 0));
    return {tie * exact(space.value), tie};
  }

  void assemble() {
    rows_.assign(cells(), std::vector<Exact>(cells() + 1));
    capacities_.resize(cells());
    ground_.resize(cells());
    for (const auto& [cell, i] : cells_) {
      const Piece& solid = parts_[part_at(cell)];
      rows_[i].back() = exact(solid.value) * volume_of(cell) / solid.volume;
      capacities_[i] = volume_of(cell) * exact(solid.material.specific_heat);
    }
    for_each_side([&](const Place& cell, const Place& other, std::size_t axis) {
      const std::size_t i = cells_.at(cell);
      if (parts_[part_at(other)].is_space) {
        const auto [drive, tie] = inflow(cell, other, axis);
        rows_[i].back() += drive;
        rows_[i][i] += tie;
        ground_[i] += tie;
        return;
      }
      const auto contact = contacts_.find(std::minmax({part_at(cell), part_at(other)}));
      const Exact link =
          1 / (half_of(cell, axis) + half_of(other, axis) +
               (contact != contacts_.end() ? exact(contact->second) / area_of(cell, axis) : 0));
      rows_[i][i] += link;
      rows_[i][cells_.at(other)] -= link;
      joined_.emplace_back(i, cells_.at(other));
    });
  }

  /// Of K - rate * C, with the load.
  [[nodiscard]] std::vector<std::vector<Exact>> eliminated(double rate) const {
    auto rows = rows_;
    for (std::size_t i = 0; i < cells(); ++i) {
      rows[i][i] -= exact(rate) * capacities_[i];
      for (std::size_t later = i + 1; later < cells(); ++later) {
        const Exact factor = rows[later][i] / rows[i][i];
        for (std::size_t j = i; factor != 0 && j <= cells(); ++j)
          rows[later][j] -= factor * rows[i][j];
      }
    }
    return rows;
  }

  std::array<std::vector<double>, 3> edges_;  // with one more cell around the grid
  std::vector<Piece> parts_;
  std::map<Place, std::size_t> cells_;
  std::map<std::pair<std::size_t, std::size_t>, double> contacts_;
  std::vector<std::vector<Exact>> rows_;
  std::vector<Exact> capacities_;
  std::vector<Exact> ground_;
  std::vector<std::pair<std::size_t, std::size_t>> joined_;
};

}  // namespace

TEST_CASE("random assemblies settle and decay as a dense solve says, or are refused as it says") {
  unsigned solved = 0;
  for (unsigned seed = 0; seed < seeds(80); ++seed) {
    CAPTURE(seed);
    Random random{seed};
    const RandomParts parts{random};
    if (parts.has_idle_part()) {
      check_error([&] { return parts.assembly.mesh(parts.grid()); }, {"\"part ", "overwritten"});
      continue;
    }
    const Body<3> body = parts.assembly.mesh(parts.grid());
    const std::vector<double> rates = decay_rates(body, std::min<std::size_t>(parts.cells(), 4));
    for (std::size_t i = 0; i < rates.size(); ++i) {
      if (rates[i] == 0) continue;
      CHECK(parts.modes_below(rates[i] * (1 - 1e-7)) <= i);
      CHECK(parts.modes_below(rates[i] * (1 + 1e-7)) > i);
    }
    CHECK((rates[0] == 0) == parts.has_loose_piece());
    if (parts.has_loose_piece()) {
      check_error([&] { return steady_state(body); }, {"no steady state", "\"part "});
      continue;
    }
    parts.check(steady_state(body));
    ++solved;
  }
  CHECK(solved > seeds(80) / 3);
}
