#pragma once

#include <calor/core/interval.hpp>

#include <algorithm>
#include <cstddef>
#include <functional>
#include <iomanip>
#include <ostream>
#include <sstream>
#include <string>
#include <vector>

namespace calor {

/// A parameter to be fitted. A guess of the right size, and not 0, also tells its scale.
struct Unknown {
  std::string name;
  double guess = 0;
  double low = -detail::unbounded;
  double high = detail::unbounded;
};

/// How far a fit has come. Its lists are in the order of the unknowns.
struct CalibrationProgress {
  std::vector<std::string> names;
  std::vector<double> values;  // the best so far
  double rms_residual = 0;     // there, without weights
  std::size_t runs = 0;        // of the model
};

/// One line, with no line end.
template <class Traits>
std::basic_ostream<char, Traits>& operator<<(std::basic_ostream<char, Traits>& out,
                                             const CalibrationProgress& progress) {
  out << "run " << progress.runs << ": RMS residual " << progress.rms_residual;
  for (std::size_t i = 0; i < progress.names.size(); ++i)
    out << (i == 0 ? " at " : ", ") << progress.names[i] << " = " << progress.values[i];
  return out;
}

struct CalibrationOptions {
  /// One for each measurement, or none. Each multiplies its residual, so 1 / noise is the usual
  /// choice. Only their ratios matter, and 0 leaves a measurement out.
  std::vector<double> weights = {};
  std::size_t most_runs = 0;  // of the model; 0 allows 300 for each unknown, and 300 more
  /// Is called after each run of the model. What it throws ends the fit.
  std::function<void(const CalibrationProgress&)> progress = {};
};

/// The result of `calibrate`. Its lists are in the order of the unknowns.
struct Calibration {
  std::vector<std::string> names;
  std::vector<double> values;
  /// From the scatter of the residuals. That of an unknown which is not determined is infinite. One
  /// on a bound counts as fixed there, and has 0.
  std::vector<double> standard_errors;
  std::vector<std::vector<double>> correlations;
  std::vector<double> residuals;  // measured less predicted, without weights; NaN in a gap
  double rms_residual = 0;        // of those that were used
  std::size_t runs = 0;           // of the model
  std::string stop_reason;
  std::vector<std::string> warnings;  // what the figures alone do not say
};

/// A small table.
template <class Traits>
std::basic_ostream<char, Traits>& operator<<(std::basic_ostream<char, Traits>& out,
                                             const Calibration& fit) {
  std::size_t longest = 7;
  for (const std::string& name : fit.names) longest = std::max(longest, name.size());
  const auto width = static_cast<int>(longest);
  std::basic_ostringstream<char, Traits> text;
  text << std::left << std::setw(width) << "unknown" << std::right << std::setw(14) << "value"
       << std::setw(16) << "standard error" << "  correlations\n";
  for (std::size_t i = 0; i < fit.names.size(); ++i) {
    text << std::left << std::setw(width) << fit.names[i] << std::right << std::defaultfloat
         << std::setprecision(6) << std::setw(14) << fit.values[i] << std::setprecision(3)
         << std::setw(16) << fit.standard_errors[i] << ' ' << std::fixed;
    for (std::size_t j = 0; j <= i; ++j) text << std::setw(7) << fit.correlations[i][j];
    text << '\n';
  }
  text << std::defaultfloat << "The residuals' RMS is " << fit.rms_residual << ". After "
       << fit.runs << " runs of the model, " << fit.stop_reason << ".\n";
  for (const std::string& warning : fit.warnings) text << "Warning: " << warning << ".\n";
  return out << text.str();
}

}  // namespace calor
