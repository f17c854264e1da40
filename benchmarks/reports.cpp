// The report of a million cells, against their steady solve.

#include <calor/assembly.hpp>
#include <calor/io/pictures.hpp>
#include <calor/solve.hpp>

#include <cstddef>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <string>

#include "race.hpp"

namespace bench {
namespace {

using namespace calor;

/// Nine dies and their lid on a plate with two bores.
Body<3> lidded_module(int cells) {
  Assembly<3> parts;
  parts.add_solid("plate", Box<3>{{0, 0, 0}, {0.1, 0.1, 0.03}}, Material{200, 2700, 900});
  parts.add_solid("lid", Box<3>{{0, 0, 0.03}, {0.1, 0.1, 0.05}}, Material{0.8, 1900, 900});
  parts.add_space("water", Cylinder{{0, 0.03, 0.015}, {0.1, 0.03, 0.015}, 0.008},
                  Convection{5000.0, 40.0});
  parts.extend("water", Cylinder{{0, 0.07, 0.015}, {0.1, 0.07, 0.015}, 0.008});
  for (const double x : {0.1, 0.4, 0.7}) {
    for (const double y : {0.1, 0.4, 0.7}) {
      const std::string name = "die " + std::to_string(x) + " " + std::to_string(y);
      parts.add_solid(name, Box<3>{{x / 10, y / 10, 0.03}, {x / 10 + 0.02, y / 10 + 0.02, 0.035}},
                      Material{130, 2330, 700});
      parts.add_heater(name, 100 * (x + y));
    }
  }
  return parts.mesh(Grid{Axis{0.1, cells}, Axis{0.1, cells}, Axis{0.05, cells}});
}

}  // namespace

void add_reports() {
  constexpr double most_megabytes = 5;
  add({"save_report, 10^6 cells, in at most 5 MB", "their steady solve", 3, 1, most_megabytes, [] {
         const auto settled = std::make_shared<SteadyState<Body<3>>>(lidded_module(size(100, 10)));
         const std::filesystem::path path = "calor_report.html";
         return Sides{[=] { save_report(path, *settled); },
                      [=] { static_cast<void>(steady_state(settled->model())); },
                      [=] {
                        const double megabytes =
                            static_cast<double>(std::filesystem::file_size(path)) / 1e6;
                        std::filesystem::remove(path);
                        std::printf("The report has %.2f MB.\n", megabytes);
                        return megabytes;
                      }};
       }});
}

}  // namespace bench
