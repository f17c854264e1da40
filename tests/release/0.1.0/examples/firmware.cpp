// A thermal observer for a microcontroller: a bar of eight cells in float, with no heap, exceptions
// or RTTI. tests/tools cross-compiles it for a Cortex-M4; on a desktop, main() checks it.

#include <calor/systems/fixed_bar.hpp>

using namespace calor;

constexpr Material aluminium{.conductivity = 200.0, .density = 2700.0, .specific_heat = 900.0};
constexpr Conduction sink{Grid{Axis{0.04, 8}}, aluminium, Ends{Flux{0.0}, Convection{500.0, 0.0}}};

#ifdef BUILT_AT_RUN_TIME
volatile double configured_period = 0.5;

extern "C" float on_sample(float flux, float air) {
  static const auto model =
      fixed_bar<float, 8>(sink, TimeStep{configured_period}, TemperatureAt{0.0});
  static decltype(model)::State state{};
  return model.step(state, {flux, air})[0];
}
#else
/// Gives the heated face's temperature.
extern "C" float on_sample(float flux, float air) {
  static constexpr auto model = fixed_bar<float, 8>(sink, TimeStep{0.5}, TemperatureAt{0.0});
  static decltype(model)::State state{};
  return model.step(state, {flux, air})[0];
}
#endif

int main() {
  float face = 0;
  for (int sample = 0; sample < 10000; ++sample) face = on_sample(1e4F, 25);
  constexpr float settled = 25 + 1e4F * (0.04F / 200 + 1.0F / 500);
  return face > settled - 0.01F && face < settled + 0.01F ? 0 : 1;
}
