// The firmware for the header that furnace_lining.cpp writes. It uses no heap, exceptions or RTTI.
// tests/tools links it for a Cortex-M4, and runs it on the desktop.

#include "lining.hpp"

/// Is called once a minute, and gives the hot face's temperature.
extern "C" float on_sample(float air, float burner_side, float flue_side) {
  static auto state = lining_system.settled_state({air, burner_side, flue_side});
  return lining_system.step(state, {air, burner_side, flue_side})[2];
}
