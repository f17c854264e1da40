#include <calor/kernels/links/link_chain.hpp>
#include <calor/kernels/links/sparse_factors.hpp>
#include <calor/kernels/multigrid/board_level.hpp>

#include <vector>

#include "support/checks.hpp"
#include "support/instruction_sets.hpp"

using namespace calor;
using namespace test;

namespace {

detail::Buffer<double> random_cells(Random& random, std::size_t count, double low, double high) {
  detail::Buffer<double> values(count);
  for (double& value : values) value = random.between(low, high);
  return values;
}

/// Some of its rows repeat. The first `open_axes` do not wrap around.
detail::LinkedBox<double> random_links(Random& random, std::size_t dimension,
                                       std::size_t open_axes) {
  detail::LinkedBox<double> box;
  box.dimension = dimension;
  for (std::size_t axis = 0; axis < dimension; ++axis)
    box.shape[axis] = random.count(1, 30 / dimension + 9);
  for (std::size_t axis = 0; axis < dimension; ++axis) {
    detail::Buffer<double>& links = box.links[axis] = random_cells(random, box.cells(), 0, 1);
    detail::for_each_index(box.shape, [&](const CellIndex<3>& cell, std::size_t flat) {
      if (flat / box.length() % 3 == 2) links[flat] = links[flat % box.length()];
      if (axis < open_axes && cell[axis] + 1 == box.shape[axis]) links[flat] = 0;
    });
  }
  box.find_repeats();
  return box;
}

}  // namespace

TEST_CASE("the link sweep matches its plain twin, on one box and on several that are coupled") {
  on_each_instruction_set([] {
    Random random{8};
    for (std::size_t trial = 0; trial < sized(60U, 12U); ++trial) {
      std::vector<detail::LinkedBox<double>> boxes;
      std::size_t cells = 0;
      while (boxes.size() <= trial % 2 * 2) {
        boxes.push_back(random_links(random, 1 + (trial + boxes.size()) % 3, 0));
        cells += boxes.back().cells();
      }
      std::vector<detail::Couplings<double>::Link> couplings(trial % 2 * 20);
      for (auto& link : couplings)
        link = {random.count(0, cells - 1), random.count(0, cells - 1), random.between(0, 1)};
      const auto in = random_cells(random, cells, -1, 1);
      std::vector<double> inflow;
      for (const auto& box : boxes) {
        const double* const own_cells = &in[inflow.size()];
        for (std::size_t i = 0; i < box.cells(); ++i)
          inflow.push_back(detail::plain_inflow(box, own_cells, i));
      }
      for (const auto& [first, second, strength] : couplings) {
        inflow[first] += strength * (in[second] - in[first]);
        inflow[second] += strength * (in[first] - in[second]);
      }
      const auto own = random_cells(random, cells, -1, 1);
      auto tuned = random_cells(random, cells, -1, 1);
      auto plain = tuned;
      detail::Links<double>{boxes, detail::Couplings<double>{couplings}}.sweep(
          in.data(), {tuned.data(), 0.5, tuned.data(), own.data(), own.data()});
      for (std::size_t i = 0; i < cells; ++i) plain[i] = own[i] * (plain[i] + 0.5 * inflow[i]);
      CHECK(largest_difference(tuned, plain) < 1e-14);
    }
  });
}

TEST_CASE("a chain of steps on links matches plain steps, on any tiles") {
  on_each_instruction_set([] {
    Random random{81};
    for (std::size_t trial = 0; trial < sized(30U, 6U); ++trial) {
      CAPTURE(trial);
      const std::size_t dimension = 2 + trial % 2;
      const auto box = random_links(random, dimension, dimension - 1);
      const auto scale = random_cells(random, box.cells(), 0.5, 1);
      const auto in = random_cells(random, box.cells(), -1, 1);
      const std::size_t depth = random.count(1, 5);
      const std::size_t first = random.count(0, box.cells() - 1);
      const std::size_t count = random.count(1, box.cells() - first);
      const detail::RowLayout layout{box.cells(), box.length()};
      const detail::LocalTerms local{{{first, count, 0, false, 2, 0}, {0, count, 1, true, 3, 0.25}},
                                     layout};
      const auto values = random_cells(random, depth * (1 + count), -1, 1);
      auto plain = in;
      for (std::size_t step = 0; step < depth; ++step) {
        const auto before = plain;
        const double* const now = &values[step * (1 + count)];
        for (std::size_t i = 0; i < in.size(); ++i) {
          const double heat = (i >= first && i < first + count ? 2 * now[0] : 0) +
                              (i < count ? 3 * now[1 + i] - 0.25 * before[i] : 0);
          plain[i] += 0.1 * scale[i] * (detail::plain_inflow(box, before.data(), i) + heat);
        }
      }
      const auto by_tiles = [&](std::size_t workers, std::size_t width) {
        auto out = in;
        detail::LinkChain<double>{box, layout.boxes()[0], scale, {workers, depth, width}}.run(
            {depth, in.data(), out.data(), 0.1, &local, values.data(), 1 + count});
        return out;
      };
      const auto tuned = by_tiles(random.count(1, 4), random.count(1, 6));
      CHECK(largest_difference(tuned, plain) < 1e-14);
      CHECK(largest_difference(tuned, by_tiles(1, 100)) == 0);
    }
  });
}

TEST_CASE("the sweeps on a chessboard match the plain inflow") {
  on_each_instruction_set([] {
    Random random{82};
    for (std::size_t trial = 0; trial < sized(20U, 4U); ++trial) {
      CAPTURE(trial);
      const auto box = random_links(random, 2 + trial % 2, 3);
      const auto ground = random_cells(random, box.cells(), 0.1, 1);
      const auto in = random_cells(random, box.cells(), -1, 1);
      detail::BoardLevel level{detail::narrowed(box, ground.data(), 1)};
      level.make_vectors(true);
      level.board().arrange(in.data(), 1.0, level.correction);
      level.turn(0, true);
      auto tuned = in;
      auto plain = in;
      level.board().restore(level.product, 1, tuned.data());
      for (std::size_t i = 0; i < in.size(); ++i)
        plain[i] = ground[i] * in[i] - detail::plain_inflow(box, in.data(), i);
      CHECK(largest_difference(tuned, plain) < 3e-6);

      // After a sweep of one colour, the equations of that colour hold.
      level.board().arrange(in.data(), 1.0, level.residual);
      level.smooth_from_zero();
      level.board().restore(level.correction, 1, tuned.data());
      double worst = 0;
      detail::for_each_index(box.shape, [&](const CellIndex<3>& cell, std::size_t i) {
        const double left =
            in[i] - ground[i] * tuned[i] + detail::plain_inflow(box, tuned.data(), i);
        if ((cell[0] + cell[1] + cell[2]) % 2 == 1) worst = std::max(worst, std::abs(left));
      });
      CHECK(worst < 1e-5);
    }
  });
}

// A ring of two cells lists one pair twice.
TEST_CASE("sparse factors undo the plain sweep, on rings of two to five cells") {
  Random random{21};
  for (std::size_t trial = 0; trial < sized(40U, 12U); ++trial) {
    detail::LinkedBox<double> box{.dimension = 3, .links = {}};
    for (std::size_t& cells : box.shape) cells = random.count(2, 5);
    for (auto& links : box.links) links = random_cells(random, box.cells(), 0, 1);
    const auto ground = random_cells(random, box.cells(), 0.1, 1);
    const auto field = random_cells(random, box.cells(), -1, 1);
    std::vector<double> load(box.cells());
    for (std::size_t cell = 0; cell < load.size(); ++cell)
      load[cell] = ground[cell] * field[cell] - detail::plain_inflow(box, field.data(), cell);
    detail::SparseFactors factors;
    REQUIRE(factors.rebuild({detail::Links<double>{{box}}, ground.data()}));
    std::vector<double> found(load.size());
    factors.apply(load.data(), found.data());
    for (std::size_t cell = 0; cell < load.size(); ++cell)
      CHECK(found[cell] == within(field[cell], 1e-13));
  }
}
