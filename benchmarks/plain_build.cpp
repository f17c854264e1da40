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

bench::Run bench::plainly_built_mixed_run(int cells) { return calor::bodies::mixed_run(cells); }

bench::Run bench::plainly_built_variable_forward(int cells) {
  return calor::bodies::variable_forward(cells);
}

bench::Run bench::plainly_built_nonlinear_run() { return calor::bodies::nonlinear_run(); }

std::vector<double> bench::plainly_settled(const FilmedBox& box) {
  return calor::bodies::settled_field(box);
}
