#pragma once

#include <calor/io/departures.hpp>
#include <calor/io/names.hpp>
#include <calor/io/safe_file.hpp>
#include <calor/io/text.hpp>
#include <calor/systems/sampled_system.hpp>

#include <concepts>
#include <filesystem>
#include <string>
#include <vector>

// Systems as scripts for MATLAB, Octave and Python.
namespace calor {
namespace detail {

/// Calls `visit(row, column, value)` for each entry that is not zero, row by row.
template <class Visit>
void for_each_entry(const Eigen::MatrixXd& matrix, const Visit& visit) {
  for (Eigen::Index row = 0; row < matrix.rows(); ++row) {
    for (Eigen::Index column = 0; column < matrix.cols(); ++column) {
      if (matrix(row, column) != 0) visit(row, column, matrix(row, column));
    }
  }
}

template <class System, class Visit>
void for_each_matrix(const System& system, const Visit& visit) {
  visit("A", system.A());
  visit("B", system.B());
  visit("C", system.C());
  visit("D", system.D());
}

inline std::string quoted_list(const std::vector<std::string>& labels, char escape) {
  std::string text;
  for (const std::string& label : labels)
    append(text, text.empty() ? "" : ", ", quote_label(label, '\'', escape));
  return text;
}

template <class System>
double sample_time_of([[maybe_unused]] const System& system) {
  if constexpr (std::derived_from<System, SampledSystem>) {
    return system.sample_time();
  } else {
    return 0;
  }
}

}  // namespace detail

/// Writes a script that defines A, B, C, D and the `ss` object `sys`, which Simulink's LTI System
/// block takes. In Octave it loads the control package.
template <MatrixSystem System>
void save_matlab(const std::filesystem::path& path, const System& system, const Names& given = {}) {
  using detail::append;
  const Names names = detail::completed(given, system);
  std::string text =
      "% A state-space model written by calor.\n"
      "if exist('OCTAVE_VERSION', 'builtin'), pkg('load', 'control'); end\n";
  detail::for_each_matrix(system, [&](const char* name, const Eigen::MatrixXd& matrix) {
    append(text, name, " = zeros(", matrix.rows(), ", ", matrix.cols(), ");\n");
    detail::for_each_entry(matrix, [&](Eigen::Index row, Eigen::Index column, double value) {
      append(text, name, "(", row + 1, ", ", column + 1, ") = ", value, ";\n");
    });
  });
  append(text, "sys = ss(A, B, C, D, ", detail::sample_time_of(system), ");\n",
         "sys.Name = ", detail::quote_label(names.system, '\'', '\''), ";\n", "sys.InputName = {",
         detail::quoted_list(names.inputs, '\''), "};\n", "sys.OutputName = {",
         detail::quoted_list(names.outputs, '\''), "};\n");
  if (detail::has_units(names)) {
    append(text, "input_units = {", detail::quoted_list(names.input_units, '\''),
           "};\noutput_units = {", detail::quoted_list(names.output_units, '\''), "};\n");
  }
  text += detail::departures_script(detail::Access::legend_of(system), "%", ";\n");
  detail::save_text(path, text);
}

/// Writes a Python module with the NumPy arrays A, B, C and D, the sample time `dt` (0 if the
/// system is continuous, as in python-control), `name`, `inputs` and `outputs`.
template <MatrixSystem System>
void save_python(const std::filesystem::path& path, const System& system, const Names& given = {}) {
  using detail::append;
  const Names names = detail::completed(given, system);
  std::string text = "\"\"\"A state-space model written by calor.\"\"\"\n\nimport numpy as np\n\n";
  append(text, "name = ", detail::quote_label(names.system, '\'', '\\'), "\ninputs = [",
         detail::quoted_list(names.inputs, '\\'), "]\noutputs = [",
         detail::quoted_list(names.outputs, '\\'), "]\n");
  if (detail::has_units(names)) {
    append(text, "input_units = [", detail::quoted_list(names.input_units, '\\'),
           "]\noutput_units = [", detail::quoted_list(names.output_units, '\\'), "]\n");
  }
  text += detail::departures_script(detail::Access::legend_of(system), "#", "\n");
  if (const double period = detail::sample_time_of(system); period > 0) {
    append(text, "dt = float(", period, ")\n");
  } else {
    text += "dt = 0\n";
  }
  detail::for_each_matrix(system, [&](const char* name, const Eigen::MatrixXd& matrix) {
    append(text, "\n", name, " = np.zeros((", matrix.rows(), ", ", matrix.cols(), "))\n");
    detail::for_each_entry(matrix, [&](Eigen::Index row, Eigen::Index column, double value) {
      append(text, name, "[", row, ", ", column, "] = ", value, "\n");
    });
  });
  detail::save_text(path, text);
}

}  // namespace calor
