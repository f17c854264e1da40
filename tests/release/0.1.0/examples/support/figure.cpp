#include "support/figure.hpp"

#include <cstddef>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <stdexcept>

namespace example {
namespace {

void write_panel(std::ostream& script, const Panel& panel) {
  // The offsets keep a curve's extremes off the frame.
  script << "reset\nset grid\nset key opaque box spacing 1.15 height 0.4 samplen 3\n"
         << "set autoscale noextend\nset offsets 0, 0, graph 0.05, graph 0.05\nset title '"
         << panel.title << "'\nset xlabel '" << panel.x_label << "'\nset ylabel '" << panel.y_label
         << "'\n"
         << panel.settings << "\nplot ";
  for (const Curve& curve : panel.curves) {
    script << (&curve == panel.curves.data() ? "" : ", ") << "'-' title '" << curve.label
           << "' with " << curve.style;
  }
  script << '\n';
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
