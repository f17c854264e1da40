#include <calor/calor.hpp>

#include <cstdio>
#include <cstdlib>
#include <cstring>

int main() {
  using namespace calor;
  set_error_handler([](const char* message) {
    std::puts(message);
    const bool names_cause = std::strstr(message, "a time step of 5 s is unstable") == message;
    std::exit(names_cause && std::strstr(message, "4.530857") != nullptr ? 0 : 1);
  });
  const Conduction rod{Grid{Axis{0.1, 10}}, Material{35, 7200, 440.5},
                       Ends{Temperature{0}, Temperature{[](double t) { return t; }}}};
  Stepper{Forward{}, rod, TimeStep{5}, 0}.step();
  return 1;
}
