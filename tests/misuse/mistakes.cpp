// Each block is compiled on its own, and must fail with the words after its name.

#include <calor/model.hpp>

#if MISTAKE_INPUT_BY_PLACE  // cannot be one input
#include <calor/systems/fixed_bar.hpp>
using namespace calor;
const Conduction bar{Grid{Axis{1.0, 4}}, Material{1, 1, 1},
                     Ends{Flux{[](double, Point<1> p) { return p[0]; }}, Insulated{}}};
const auto mistake = fixed_bar<float, 4>(bar, TimeStep{1}, MeanTemperature{});
#endif

#if MISTAKE_NONLINEAR_WITHOUT_STATE  // nonlinear, so it needs a state
#include <calor/analysis.hpp>
using namespace calor;
const Conduction bar{Grid{Axis{1.0, 4}}, Material{1, 1, 1}, Ends{Radiation{0.9, 300}, Insulated{}}};
const auto mistake = max_stable_step(Forward{}, bar);
#endif
