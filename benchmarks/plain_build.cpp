#include <calor/solve.hpp>

#include <memory>

#include "held_box.hpp"
#include "real_bodies.hpp"

std::function<double()> bench::plainly_built_advance(int cells, int steps) {
  using namespace calor;
  const auto model = held_box<3>(cells);
  const auto stepper = std::make_shared<Stepper<Forward, decltype(held_box<3>(1))>>(
      Forward{}, model, TimeStep{0.15}, initial);
  return [=] {
    stepper->advance(steps);
    return stepper->field()(1, 1, 1);
  };
}

std::vector<double> bench::plainly_settled(const FilmedBox& box) {
  return calor::bodies::settled_field(box);
}
