// Each block is compiled on its own. Its first error must have the words after its name.

#include <calor/calor.hpp>

using namespace calor;

constexpr Material steel{.conductivity = 35, .density = 7200, .specific_heat = 440.5};
constexpr Grid line{Axis{1.0, 4}};
constexpr Grid square{Axis{1.0, 4}, Axis{1.0, 4}};
constexpr Ends held{Temperature{0}, Temperature{1}};
constexpr Conduction bar{line, steel, held};
constexpr Conduction plate{square, steel, held, held};

#if MISTAKE_TOO_FEW_ENDS  // needs one Ends.* for each axis
const Conduction mistake{square, steel, held};
#endif

#if MISTAKE_BOUNDARIES_WITHOUT_ENDS  // needs one Ends.* for each axis
const Conduction mistake{line, steel, Temperature{0}, Insulated{}};
#endif

#if MISTAKE_NUMBER_AS_BOUNDARY  // Ends takes two boundaries
const Ends mistake{20.0, Insulated{}};
#endif

#if MISTAKE_PERIODIC_AS_AN_END  // in place of Ends
const Ends mistake{Periodic{}, Periodic{}};
#endif

#if MISTAKE_AXIS_WITHOUT_GRID  // first argument is a Grid
const Conduction mistake{Axis{1.0, 4}, steel, held};
#endif

#if MISTAKE_BOUNDARY_LAMBDA  // a boundary value must be a number
const Conduction mistake{line, steel,
                         Ends{Flux{[](double t, double x) { return t * x; }}, Insulated{}}};
#endif

#if MISTAKE_SOURCE_LAMBDA  // a source must be a number
const auto mistake = plate.with_source([](Point<2> place) { return place[0]; });
#endif

#if MISTAKE_INITIAL_LAMBDA  // an initial value must be a number
const Stepper mistake{Forward{}, plate, TimeStep{1}, [](double x, double y) { return x * y; }};
#endif

#if MISTAKE_NUMBER_AS_STEP  // the step is a TimeStep
const Stepper mistake{Forward{}, bar, 0.1, 20.0};
#endif

#if MISTAKE_NO_INITIAL_VALUE  // then an initial value
const Stepper mistake{Forward{}, bar, TimeStep{1}};
#endif

#if MISTAKE_MODEL_BEFORE_SCHEME  // a scheme, a model
const Stepper mistake{bar, Forward{}, TimeStep{1}, 20.0};
#endif

#if MISTAKE_LAMBDA_AS_OBSERVER  // wrap a function in Every
void mistake() {
  Stepper{Forward{}, bar, TimeStep{1}, 20.0}.advance_to(9, [](const auto&) {});
}
#endif

#if MISTAKE_PROBE_DIMENSION  // one coordinate for each axis
const double mistake = Stepper{Forward{}, plate, TimeStep{1}, 20.0}.measure(TemperatureAt{0.5});
#endif

#if MISTAKE_STREAM_PROBE_ON_A_SOLID  // the probes of a solid body are
const double mistake = Stepper{Forward{}, bar, TimeStep{1}, 20.0}.measure(Outlet{0});
#endif

#if MISTAKE_NONLINEAR_WITHOUT_STATE  // nonlinear, so it needs a state
const Conduction glowing{line, steel, Ends{Radiation{0.9, 300}, Insulated{}}};
const auto mistake = max_stable_step(Forward{}, glowing);
#endif

#if MISTAKE_NONLINEAR_SYSTEM  // nonlinear, so it needs a state
const Conduction glowing{line, steel, Ends{Radiation{0.9, 300}, Insulated{}}};
const auto mistake = state_space(glowing, MeanTemperature{});
#endif

#if MISTAKE_INPUT_BY_PLACE  // cannot be one input
const Conduction uneven{line, steel,
                        Ends{Flux{[](double, Point<1> place) { return place[0]; }}, Insulated{}}};
const auto mistake = fixed_bar<float, 4>(uneven, TimeStep{1}, MeanTemperature{});
#endif

#if MISTAKE_EXTREME_AS_AN_OUTPUT  // an extreme is not linear
const auto mistake = state_space(bar, HighestTemperatureOf{Box<1>{{0}, {1}}});
#endif

#if MISTAKE_EXTREME_OF_A_FIXED_BAR  // an extreme is not linear
const auto mistake = fixed_bar<float, 4>(bar, TimeStep{1}, LowestTemperatureOf{Box<1>{{0}, {1}}});
#endif

#if MISTAKE_BOX_ON_AN_EXACT_BAR  // probes are TemperatureAt, HeatFlowInto and MeanTemperature
const auto mistake = exact_system(bar, MeanTemperatureOf{Box<1>{{0}, {1}}});
#endif

#if MISTAKE_HELD_BY_TEMPERATURE  // OfTemperature goes in Flux
const Conduction mistake{line, steel,
                         Ends{Temperature{OfTemperature{Samples{{0}, {1}}}}, Insulated{}}};
#endif
