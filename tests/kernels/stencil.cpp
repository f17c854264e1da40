#include <calor/kernels/stencil/stencil_sweep.hpp>

#include <algorithm>
#include <limits>
#include <vector>

#include "support/checks.hpp"
#include "support/instruction_sets.hpp"

using namespace calor;
using namespace test;

namespace {

template <class Real>
detail::Buffer<Real> random_values(Random& random, std::size_t count) {
  detail::Buffer<Real> values(count);
  for (Real& value : values) value = static_cast<Real>(random.between(-1, 1));
  return values;
}

template <class Real, std::size_t Dim>
void compare_with_plain_sweep(Random& random) {
  detail::Stencil<Real, Dim> stencil;
  std::array<double, Dim> weights{};
  constexpr std::size_t longest_row = Dim == 3 ? 50 : 150;
  for (std::size_t axis = 0; axis < Dim; ++axis) {
    stencil.shape[axis] = random.count(1, axis + 1 == Dim ? longest_row : 11);
    stencil.periodic[axis] = random.count(0, 2) == 0;
    weights[axis] = random.between(0, 0.5 / Dim);
  }
  for (Real& leak : stencil.leak) leak = static_cast<Real>(random.between(0, 2));
  stencil.set_weights(weights, 1);
  const std::size_t cells = detail::count_of(stencil.shape);
  detail::Tiling tiling{random.count(1, 3), Dim == 1 ? 1 : random.count(1, 6), random.count(1, 7)};
  if (Dim == 2)
    tiling = {tiling.workers, random.count(1, 32),
              stencil.periodic.back() ? stencil.shape.back() : random.count(1, 60)};

  std::vector<detail::Forcing<Real, Dim>> steps(random.count(1, tiling.depth));
  const auto face_values = random_values<Real>(random, cells + 50);
  for (auto& step : steps) {
    step.source = static_cast<Real>(random.between(-1, 1));
    for (auto& face : step.faces) {
      face.uniform = static_cast<Real>(random.between(-1, 1));
      if (random.count(0, 1) == 0) face.by_cell = &face_values[random.count(0, 50)];
    }
  }

  const auto start = random_values<Real>(random, cells);
  const double tolerance = 8 * static_cast<double>(steps.size() + 4) *
                           static_cast<double>(std::numeric_limits<Real>::epsilon());
  detail::StencilSweep<Real, Dim> tiled{stencil.shape, tiling};
  detail::StencilSweep<Real, Dim> simple{stencil.shape, {}};
  auto plain = start;
  auto single = start;
  auto spare = start;
  for (const auto& step : steps) {
    detail::plain_sweep(stencil, step, plain.data(), spare.data(), detail::Write::replace);
    plain.swap(spare);
    simple.template run<detail::Write::replace>(stencil, {&step, 1}, single.data(), spare.data());
    single.swap(spare);
  }
  tiled.template run<detail::Write::replace>(stencil, steps, start.data(), spare.data());
  CHECK(largest_difference(spare, plain) <= tolerance);
  CHECK(largest_difference(spare, single) == 0);

  detail::plain_sweep(stencil, steps[0], start.data(), plain.data(), detail::Write::add);
  tiled.template run<detail::Write::add>(stencil, {steps.data(), 1}, start.data(), spare.data());
  CHECK(largest_difference(spare, plain) <= 2 * tolerance);
}

}  // namespace

TEST_CASE_TEMPLATE("the tuned sweep matches the plain one on any size and tiling", Real, double,
                   float) {
  on_each_instruction_set([] {
    Random random{1};
    for (int trial = 0; trial < 50; ++trial) {
      CAPTURE(trial);
      compare_with_plain_sweep<Real, 1>(random);
      compare_with_plain_sweep<Real, 2>(random);
      compare_with_plain_sweep<Real, 3>(random);
    }
  });
}

TEST_CASE("a stencil's weights add up to one exactly") {
  Random random{2};
  for (int trial = 0; trial < 200; ++trial) {
    const std::array wanted{random.log_between(1e-6, 0.2), random.log_between(1e-6, 0.2)};
    detail::Stencil<float, 2> stencil;
    stencil.set_weights(wanted, 1);
    const auto wide = [](float weight) { return static_cast<double>(weight); };
    CHECK(wide(stencil.own_weight) + 2 * wide(stencil.weight[0]) + 2 * wide(stencil.weight[1]) ==
          1);
    CHECK(wide(stencil.weight[0]) == within(wanted[0], 0x1p-25));
  }
}

TEST_CASE("a tile's scratch fits the near cache if it can, and otherwise the far one") {
  constexpr detail::CacheShare cache{.second = 440000, .third = 5000000};
  const auto scratch_bytes = [](std::size_t side, detail::CacheShare share) {
    const auto tiling = detail::choose_tiling<3>({side, side, side}, 8, false, share);
    CHECK(tiling.depth > 1);
    return 8 * detail::scratch_layers(tiling.depth) * (tiling.width + 2 * tiling.depth) * side;
  };
  CHECK(scratch_bytes(256, cache) <= cache.second);
  for (const std::size_t bytes :
       {scratch_bytes(1000, cache), scratch_bytes(256, {.second = 0, .third = cache.third})}) {
    CHECK(bytes > cache.second);
    CHECK(bytes <= cache.third);
  }
}
