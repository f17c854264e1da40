#pragma once

#include <calor/core/checks.hpp>
#include <calor/io/departures.hpp>
#include <calor/io/names.hpp>
#include <calor/io/safe_file.hpp>
#include <calor/systems/sampled_system.hpp>
#include <calor/systems/to_fixed.hpp>

#include <concepts>
#include <cstddef>
#include <filesystem>
#include <string>
#include <utility>
#include <vector>

namespace calor {
namespace detail {

/// `deviations` are those of an estimator, and else there are none.
template <class Real>
std::string cpp_header(const SampledSystem& system, const Names& given,
                       const std::vector<double>& deviations) {
  const Names names = completed(given, system);
  check_identifier(names.system);
  const auto literal = [](double value) {
    std::string digits;
    append(digits, narrow<Real>(value, "a coefficient"));
    if (digits.find_first_of(".e") == std::string::npos) digits += ".0";
    return std::same_as<Real, float> ? digits + "F" : digits;
  };
  std::string text = "// A sampled thermal model written by calor.\n";
  // The closing quote keeps a backslash from joining the next line.
  const auto add_legend = [&](const char* kind, const std::vector<std::string>& labels) {
    for (std::size_t i = 0; i < labels.size(); ++i)
      append(text, "// ", kind, " ", i, ": ", quote_label(labels[i], '"', '\\'), "\n");
  };
  add_legend("input", with_units(names.inputs, names.input_units));
  add_legend("output", with_units(names.outputs, names.output_units));
  text += departures_comment(Access::legend(system), "//", 0);
  const bool is_modal = Access::legend(system).is_modal;
  const bool is_filter = !deviations.empty();
  for (std::size_t i = 0; i < deviations.size(); ++i) {
    append(text, "// output ", i, " has a standard deviation of ",
           Message{Rounded{deviations[i], 3}}.c_str(), "\n");
  }
  std::pair kind{"system", "System"};
  if (is_modal) kind = {"modal_system", "ModalSystem"};
  if (is_filter) kind = {"estimator", "Estimator"};
  append(text, "\n#pragma once\n\n#include <calor/systems/fixed_", kind.first,
         ".hpp>\n\ninline constexpr calor::Fixed", kind.second, "<",
         std::same_as<Real, float> ? "float" : "double", ", ", system.states(), ", ",
         system.inputs(), ", ", system.outputs(), "> ", names.system,
         is_filter ? "_system{{\n" : "_system{\n");
  const auto add_member = [&](const char* member, const Eigen::MatrixXd& matrix) {
    if (matrix.size() == 0) return;
    append(text, "    .", member, " = {{\n");
    for (Eigen::Index column = 0; column < matrix.cols(); ++column) {
      for (Eigen::Index row = 0; row < matrix.rows(); ++row) {
        append(text, row == 0 ? "        {{" : ", ", literal(matrix(row, column)));
      }
      text += "}},\n";
    }
    text += "    }},\n";
  };
  const bool is_incremental = is_modal || needs_increments<Real>(system);
  const Eigen::MatrixXd a = is_incremental ? system.increments().A() : system.A();
  if (is_modal) {
    text += "    .decay = {{";
    for (Eigen::Index i = 0; i < a.rows(); ++i) append(text, "\n        ", literal(a(i, i)), ",");
    text += "\n    }},\n";
  } else {
    add_member("a", a);
  }
  add_member("b", system.B());
  add_member("c", system.C());
  add_member("d", system.D());
  append(text, "    .sample_time = ", literal(system.sample_time()), ",\n");
  if (!is_modal) append(text, "    .is_incremental = ", is_incremental ? "true" : "false", ",\n");
  text += is_filter ? "}};\n" : "};\n";
  return text;
}

}  // namespace detail

/// Writes a header that defines `<name>_system`, a `constexpr FixedSystem` of `Real`. The suffix
/// keeps a name from being a keyword. A modal system from `reduce` gives a `FixedModalSystem`.
template <class Real = double>
  requires std::same_as<Real, double> || std::same_as<Real, float>
void save_cpp(const std::filesystem::path& path, const SampledSystem& system,
              const Names& given = {}) {
  detail::save_text(path, detail::cpp_header<Real>(system, given, {}));
}

/// The same for a `FixedEstimator`.
template <class Real = double>
  requires std::same_as<Real, double> || std::same_as<Real, float>
void save_cpp(const std::filesystem::path& path, const Estimator& filter, const Names& given = {}) {
  detail::require_held_by<Real>(filter);
  detail::save_text(path, detail::cpp_header<Real>(filter, given, filter.deviations()));
}

}  // namespace calor
