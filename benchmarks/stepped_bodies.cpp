// Time steps on layers, mixed and variable materials, a local heater and a radiating face.

#include <calor/solve.hpp>

#include <cmath>
#include <cstddef>
#include <functional>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "race.hpp"
#include "real_bodies.hpp"

namespace bench {
namespace {

using namespace calor;
using namespace calor::bodies;

/// Compares `cells` cells, or none where the two are different bodies.
Sides sides_of(const Run& ours, const Run& theirs, std::size_t cells = 0) {
  const auto fields = std::make_shared<std::array<const double*, 2>>();
  return {[=] { (*fields)[0] = ours(); }, [=] { (*fields)[1] = theirs(); },
          [=] { return largest_gap((*fields)[0], (*fields)[1], cells); }};
}

/// What a careful engineer writes for an insulated cube: a layer of ghost cells that is never
/// updated, `restrict` and `omp simd`. `row(first cell, in, out)` updates one row.
class HandCube {
 public:
  explicit HandCube(int cells)
      : size{static_cast<std::size_t>(cells)},
        across{size + 2},
        plane{across * across},
        in_{array()} {
    for_each_cell([&](std::size_t cell, Point<3> centre) { in_[cell] = waves(centre); });
    out_ = in_;
  }

  [[nodiscard]] std::vector<double> array(double value = 300) const {
    return std::vector<double>(across * plane, value);
  }

  template <class Visit>
  void for_each_cell(const Visit& visit) const {
    const auto at = [](std::size_t i) { return (static_cast<double>(i) + 0.5) * cell_width; };
    for (std::size_t i = 0; i < size * size * size; ++i) {
      const std::size_t x = i / (size * size);
      const std::size_t y = i / size % size;
      visit((x + 1) * plane + (y + 1) * across + i % size + 1,
            Point<3>{at(x), at(y), at(i % size)});
    }
  }

  template <class Row>
  void advance(int steps, const Row& row) {
    for (; steps > 0; --steps, in_.swap(out_)) {
      for (std::size_t i = 1; i <= size; ++i) {
        for (std::size_t j = 1; j <= size; ++j)
          row(i * plane + j * across + 1, in_.data(), out_.data());
      }
    }
  }

  /// Of the cell that is farthest from the faces.
  [[nodiscard]] double middle() const { return in_[(size / 2 + 1) * (plane + across + 1)]; }

  std::size_t size;
  std::size_t across;
  std::size_t plane;

 private:
  std::vector<double> in_;
  std::vector<double> out_;
};

/// The two sides, compared at the middle cell.
Sides against_hand(const Run& ours, const std::shared_ptr<HandCube>& hand,
                   std::function<void()> theirs) {
  const auto field = std::make_shared<const double*>();
  const std::size_t size = hand->size;
  return {[=] { *field = ours(); }, std::move(theirs),
          [=] { return std::abs((*field)[size / 2 * (size * size + size + 1)] - hand->middle()); }};
}

Sides mixed_forward() {
  const int cells = size(150, 12);
  const auto hand = std::make_shared<HandCube>(cells);
  std::vector<double> k = hand->array(0);
  std::array<std::vector<double>, 4> stored{k, k, k, k};  // three links, and step / capacity
  hand->for_each_cell([&](std::size_t cell, Point<3> centre) {
    const Material material = two_materials(centre);
    k[cell] = material.conductivity;
    stored[3][cell] =
        mixed_step / (material.density * material.specific_heat * cell_width * cell_width);
    const std::array strides{hand->plane, hand->across, std::size_t{1}};
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const double other = k[cell - strides[axis]];
      stored[axis][cell - strides[axis]] = 2 * k[cell] * other / (k[cell] + other);
    }
  });
  const auto row = [=, p = hand->plane, a = hand->across, count = hand->size](
                       std::size_t first, const double* __restrict t, double* __restrict out) {
    const double* __restrict x = stored[0].data();
    const double* __restrict y = stored[1].data();
    const double* __restrict z = stored[2].data();
    const double* __restrict scale = stored[3].data();
#pragma omp simd
    for (std::size_t i = first; i < first + count; ++i) {
      out[i] = t[i] + scale[i] * (x[i] * (t[i + p] - t[i]) + x[i - p] * (t[i - p] - t[i]) +
                                  y[i] * (t[i + a] - t[i]) + y[i - a] * (t[i - a] - t[i]) +
                                  z[i] * (t[i + 1] - t[i]) + z[i - 1] * (t[i - 1] - t[i]));
    }
  };
  return against_hand(mixed_run(cells), hand, [=] { hand->advance(mixed_steps, row); });
}

/// The loop's faces are held, and its heat capacity is that at the start of a step.
Sides variable_forward_by_hand() {
  const int cells = size(150, 20);
  const auto hand = std::make_shared<HandCube>(cells);
  const auto row = [p = hand->plane, a = hand->across, count = hand->size](
                       std::size_t first, const double* __restrict t, double* __restrict out) {
#pragma omp simd
    for (std::size_t i = first; i < first + count; ++i) {
      const auto from = [&](std::size_t other) {
        return conductivity((t[other] + t[i]) / 2) * (t[other] - t[i]);
      };
      const double inflow =
          from(i + p) + from(i - p) + from(i + a) + from(i - a) + from(i + 1) + from(i - 1);
      out[i] = t[i] + variable_step / (steel.density * cell_width * cell_width) * inflow /
                          specific_heat(t[i]);
    }
  };
  return against_hand(variable_forward(cells), hand, [=] { hand->advance(variable_steps, row); });
}

Sides local_source() {
  const int cells = size(150, 12);
  const Conduction block{cube(cells), steel, Ends{Temperature{20}, Temperature{20}}, closed,
                         closed};
  const auto heated =
      block.with_source(Within{Point<3>{0.004, 0.004, 0.004}, Point<3>{0.011, 0.011, 0.011}, 1e8});
  return sides_of(run_of(Forward{}, heated, 1e-2, &waves, 48),
                  run_of(Forward{}, block, 1e-2, &waves, 48));
}

Sides layers() {
  const Grid grid{Axis{0.012, size(120, 12)}, Axis{0.013, size(130, 13)}, Axis{0.0024, 24}};
  const auto stack = [](Point<3> p) {
    if (p[2] < 0.0005) return Material{150, 2330, 700};
    return p[2] < 0.0006 ? Material{3, 2500, 800} : copper;
  };
  const Ends cooled{Flux{1e5}, Convection{5000, 25}};
  return sides_of(
      run_of(TrBdf2{}, Conduction{grid, stack, closed, closed, cooled}, 1e-2, &waves, 5),
      run_of(TrBdf2{}, Conduction{grid, copper, closed, closed, cooled}, 1e-2, &waves, 5));
}

void add_threads(const std::string& name, const std::function<Run()>& make, std::size_t cells) {
  add({name, "itself on one thread", 7, 2, 0, [=] {
         const Run both = make();
         const OneThread while_built;
         return sides_of(
             both,
             [single = make()] {
               const OneThread alone;
               return single();
             },
             cells);
       }});
}

}  // namespace

void add_stepped_bodies() {
  const std::string variable = "Forward, k(T) and c(T), 150^3";
  const std::string radiating = "TrBdf2, one radiating face, 93^3";
  const std::string nonlinear = "TrBdf2, k(T), c(T) and radiation, 93^3";
  add({"Forward, two materials, 150^3", "hand-written loop over stored links", 7, 1, 1e-9,
       mixed_forward});
  add({variable, "hand-written loop", 7, 1, 0.05, variable_forward_by_hand});
  add({"Forward, one small source, 150^3", "itself with none", 7, 1, 0, local_source});
  add({"TrBdf2, layers, 120 x 130 x 24", "itself on one material", 9, 1, 0, layers});
  add({radiating, "itself with a film", 7, 1, 0,
       [] { return sides_of(radiating_run(), linear_run()); }});
  add({nonlinear, "itself, linear", 7, 1, 0,
       [] { return sides_of(nonlinear_run(), linear_run()); }});
  add_threads(
      variable, [] { return variable_forward(size(150, 12)); }, cube(size(150, 12)).cells());
  add_threads(radiating, radiating_run, cube(size(93, 17)).cells());
  add_threads(nonlinear, nonlinear_run, cube(size(93, 17)).cells());
}

}  // namespace bench
