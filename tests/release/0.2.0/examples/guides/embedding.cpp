#include <calor/systems/fixed_bar.hpp>
#include <cstdio>

int main() {
  using namespace calor;
  constexpr Material aluminium{.conductivity = 200.0, .density = 2700.0, .specific_heat = 900.0};
  constexpr Conduction sink{Grid{Axis{0.04, 8}}, aluminium,
                            Ends{Flux{0.0}, Convection{500.0, 0.0}}};
  static constexpr auto model = fixed_bar<float, 8>(sink, TimeStep{0.5}, TemperatureAt{0.0});

  decltype(model)::State state{};
  float face = 0;
  for (int sample = 0; sample < 10000; ++sample)
    face = model.step(state, {/*flux=*/1e4F, /*air=*/25.0F})[0];
  std::printf("%.1f °C\n", double{face});  // prints 47.0
}
