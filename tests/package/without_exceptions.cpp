#include <calor/calor.hpp>

#include <cstdio>
#include <cstdlib>

int main() {
  using namespace calor;
  set_error_handler([](const char* message) {
    std::printf("handled: %s\n", message);
    std::exit(0);
  });
  const Conduction rod{Grid{Axis{0.1, 10}}, Material{35, 7200, 440.5},
                       Ends{Temperature{0}, Temperature{[](double t) { return t; }}}};
  Stepper{Forward{}, rod, TimeStep{5}, 0}.step();
  return 1;
}
