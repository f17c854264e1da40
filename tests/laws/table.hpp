#pragma once

#include <calor/solve/energy_balance.hpp>
#include <calor/solve/solve_report.hpp>

#include <functional>
#include <memory>
#include <set>
#include <string>
#include <variant>
#include <vector>

#include "laws/bodies.hpp"

// The table of bodies without their types, so that each law is written and compiled once.
namespace test::laws {

/// The temperatures of the solid cells, with NaN in the voids.
using Cells = std::vector<double>;

/// A stepper.
class Run {
 public:
  virtual ~Run() = default;
  virtual void step() = 0;
  virtual void advance_to(double time) = 0;
  [[nodiscard]] virtual Cells cells() const = 0;
  [[nodiscard]] virtual calor::SolveReport report() const = 0;
  [[nodiscard]] virtual calor::EnergyBalance energy() const = 0;
};

struct Start {
  Setup setup;
  std::variant<double, Cells> field;
  double step_or_tolerance = 0;  // s or K
  bool tracks_energy = false;
};

/// A scheme with fixed steps or with a tolerance.
struct Way {
  std::string name;
  bool is_explicit = false;
  bool has_tolerance = false;
  std::function<std::unique_ptr<Run>(const Start&)> start;
};

struct Entry : Row {
  std::vector<Way> ways;
  std::function<Cells(const Setup&)> steady;
  double stable_step = 0;  // s, of `Forward` at any temperature of the laws
  bool is_linear = true;
  bool is_linear_in_time = true;       // its implicit stages do not look at their range
  std::set<std::string> reaches = {};  // the engines' types, and the solvers
};

const std::vector<Entry>& table();

}  // namespace test::laws
