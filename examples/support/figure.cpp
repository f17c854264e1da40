#include "support/figure.hpp"

#include <cmath>
#include <cstddef>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <stdexcept>

namespace example {
namespace {

constexpr const char* map_settings =
    "unset grid\nunset key\nset offsets 0, 0, 0, 0\nset size ratio -1\nset style fill solid "
    "border\nset tics "
    "out nomirror\n"
    "set palette defined (0 '#2c3e8f', 1 '#3fa0c9', 2 '#e8edc4', 3 '#f5a142', 4 '#b5182b')\n"
    "set cblabel 'temperature (°C)'\n";

void write_map(std::ostream& script, const Map& map) {
  const double* value = map.values.data();
  for (std::size_t i = 1; i < map.across.size(); ++i) {
    for (std::size_t j = 1; j < map.up.size(); ++j, ++value) {
      if (std::isnan(*value)) continue;
      script << map.across[i] << ' ' << map.up[j] << ' ' << map.across[i - 1] << ' '
             << map.across[i] << ' ' << map.up[j - 1] << ' ' << map.up[j] << ' ' << *value << '\n';
    }
  }
}

void write_panel(std::ostream& script, const Panel& panel) {
  const bool has_map = !panel.maps.empty();
  // The offsets keep a curve's extremes off the frame.
  script << "reset\nset grid\nset key opaque box spacing 1.15 height 0.4 samplen 3\n"
         << "set autoscale noextend\nset offsets 0, 0, graph 0.05, graph 0.05\nset title '"
         << panel.title << "'\nset xlabel '" << panel.x_label << "'\nset ylabel '" << panel.y_label
         << "'\n"
         << (has_map ? map_settings : "") << panel.settings << "\nplot "
         << (has_map ? "'-' using 1:2:3:4:5:6:7 notitle with boxxyerror lc palette" : "");
  for (const Curve& curve : panel.curves) {
    script << (&curve == panel.curves.data() && !has_map ? "" : ", ") << "'-' title '"
           << curve.label << "' with " << curve.style;
  }
  script << '\n';
  for (const Map& map : panel.maps) write_map(script, map);
  if (has_map) script << "e\n";
  for (const Curve& curve : panel.curves) {
    for (const auto& [x, y] : curve.points) script << x << ' ' << y << '\n';
    script << "e\n";
  }
}

}  // namespace

void draw(const std::string& name, const std::vector<Panel>& panels) {
  std::ofstream script{name + ".gp"};
  script.precision(9);
  const std::size_t width = panels.size() == 1 ? 800 : 560 * panels.size();
  script << "set encoding utf8\nset terminal pngcairo noenhanced font 'sans,11' size " << width
         << ",440\nset output '" << name << ".png'\nset multiplot layout 1," << panels.size()
         << '\n';
  for (const Panel& panel : panels) write_panel(script, panel);
  script << "unset multiplot\n";
  script.close();
  if (!script) throw std::runtime_error{"cannot write " + name + ".gp"};

  if (std::system("gnuplot --version > /dev/null 2>&1") != 0) {
    std::cout << "Install gnuplot to draw " << std::filesystem::absolute(name + ".gp") << '\n';
  } else if (std::system(("gnuplot " + name + ".gp").c_str()) != 0) {
    throw std::runtime_error{"gnuplot failed on " + name + ".gp"};
  } else {
    std::cout << "Figure: " << std::filesystem::absolute(name + ".png").string() << '\n';
  }
}

}  // namespace example
