#include <calor/kernels/dense/small_product.hpp>

#include <array>
#include <cstddef>

#include "support/checks.hpp"

using namespace calor;
using namespace test;

namespace {

/// Small whole numbers add exactly in any order, so the twins must agree to the bit.
template <class Real, std::size_t Rows, std::size_t Early, std::size_t Late>
bool small_twins_agree(Random& random) {
  std::array<std::array<Real, Rows>, Early> b{};
  std::array<std::array<Real, Rows>, Late> a{};
  std::array<Real, Early> u{};
  std::array<Real, Late> x{};
  const auto fill = [&](auto& values) {
    for (Real& value : values) value = static_cast<Real>(random.count(0, 200)) - 100;
  };
  for (auto& column : b) fill(column);
  for (auto& column : a) fill(column);
  fill(u);
  fill(x);
  const auto tuned = detail::sum_of_products<Real, Rows, Early, Late>({b, u}, {a, x});
  auto plain = detail::plain_sum_of_products<Real, Rows, Early, Late>({b, u}, {a, x});
  std::array<Real, Rows> twice{};
  fill(twice);
  detail::store_packs<false>(tuned, twice);
  detail::store_packs<true>(tuned, twice);
  for (Real& value : plain) value *= 2;
  return twice == plain;
}

}  // namespace

TEST_CASE_TEMPLATE("small products match their plain twin at every width", Real, float, double) {
  Random random{31};
  CHECK(small_twins_agree<Real, 0, 1, 2>(random));
  CHECK(small_twins_agree<Real, 1, 2, 5>(random));
  CHECK(small_twins_agree<Real, 2, 1, 0>(random));
  CHECK(small_twins_agree<Real, 3, 0, 3>(random));
  CHECK(small_twins_agree<Real, 4, 2, 4>(random));
  CHECK(small_twins_agree<Real, 15, 3, 7>(random));
}
