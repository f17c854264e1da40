#pragma once

#include <string>
#include <utility>
#include <vector>

namespace example {

struct Curve {
  std::string label;
  std::string style = "lines linewidth 2";  // what follows `with` in gnuplot
  std::vector<std::pair<double, double>> points = {};

  void add(double x, double y) { points.emplace_back(x, y); }
};

/// A colour map of cells between rising edges. A value that is NaN is left blank.
struct Map {
  std::vector<double> across;
  std::vector<double> up;
  std::vector<double> values;  // with `up` running fastest
};

struct Panel {
  std::string title;
  std::string x_label;
  std::string y_label;
  std::vector<Curve> curves;
  std::string settings = {};   // more gnuplot commands
  std::vector<Map> maps = {};  // under the curves, and a later one over an earlier
};

/// Writes `name`.gp, a gnuplot script that holds its own data, and runs it to make `name`.png with
/// the panels side by side. Without gnuplot it says so and leaves the script.
void draw(const std::string& name, const std::vector<Panel>& panels);

}  // namespace example
