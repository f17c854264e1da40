#include <calor/model.hpp>

#include <cstdint>
#include <type_traits>

#include "support/checks.hpp"

using namespace calor;
using namespace test;

static_assert(std::is_same_v<decltype(Temperature{0}), Temperature<double>>);
static_assert(!std::is_constructible_v<Axis, double, double>, "a cell count is a whole number");
static_assert(Grid{Axis{0.3, 3}, Axis{0.2, 4}}.cells() == 12);

TEST_CASE("a bad size is refused, with its value") {
  check_error([] { return Axis{0.0, 5}; }, {"length", "is 0"});
  check_error([] { return Axis{-0.5, 5}; }, {"length", "-0.5"});
  check_error([] { return Axis{not_a_number, 5}; }, {"length", "nan"});
  check_error([] { return Axis{1.0, 0}; }, {"cell count", "is 0"});
  check_error([] { return Axis{1.0, -3}; }, {"cell count", "-3"});
  check_error([] { return Axis{1.0, SIZE_MAX}; }, {"cell count", "overflows"});
  const Axis huge{1.0, 1 << 22};
  check_error([&] { return Grid{huge, huge, huge}; }, {"overflows", "4194304"});
  check_error([&] { return Grid{huge}.axis(1); }, {"no axis number 1"});
}

TEST_CASE("a bad property or boundary is refused, with its value") {
  const Grid grid{Axis{1.0, 4}};
  const auto made_of = [&](Material material) {
    return [=] { return Conduction{grid, material, Periodic{}}; };
  };
  check_error(made_of({-2, 1, 1}), {"conductivity", "-2"});
  check_error(made_of({1, 0, 1}), {"density", "is 0"});
  check_error(made_of({1, 1, infinite}), {"specific heat", "inf"});
  check_error(made_of({1e300, 1e-200, 1e-100}), {"diffusivity", "inf"});
  check_error([] { return Convection{-5.0, 20.0}; }, {"convection coefficient", "-5"});
  check_error([&] { return Conduction{grid, unit, Ends{Insulated{}, Flux{not_a_number}}}; },
              {"x_high", "nan"});
  check_error([&] { return made_of(unit)().with_source(infinite); }, {"source", "inf"});

  struct Pump {
    [[nodiscard]] static Tie tie(EndCell) { return {.conductance = -1}; }
  };
  check_error([&] { return Conduction{grid, unit, Ends{Pump{}, Insulated{}}}; },
              {"x_low", "conductance -1"});
}
