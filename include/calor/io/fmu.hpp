#pragma once

#include <calor/io/at_rest.hpp>
#include <calor/io/fmu/c_housekeeping.hpp>
#include <calor/io/fmu/c_source.hpp>
#include <calor/io/fmu/description.hpp>
#include <calor/io/fmu/zip_archive.hpp>
#include <calor/io/names.hpp>
#include <calor/io/safe_file.hpp>
#include <calor/systems/dense_system.hpp>

#include <algorithm>
#include <cstddef>
#include <filesystem>
#include <string>
#include <utility>
#include <vector>

namespace calor {
namespace detail {

/// A dense A of this size takes 8 MB, and a new length of step about a minute.
inline constexpr Eigen::Index most_fmu_states = 1000;

/// `settles` is false if the system has a pole at 0.
inline FmuStart fmu_start(const Matrices& system, const Names& names, const Legend& legend,
                          bool settles) {
  FmuStart start{temperature_inputs(names, legend), std::vector<double>(names.inputs.size()),
                 0 * system.b};
  for (std::size_t i = 0; i < legend.inputs().size(); ++i) {
    if (start.is_temperature[i]) start.inputs[i] = legend.inputs()[i].value;
  }
  const Matrices of_states{system.a, system.b, Matrix::Identity(system.a.rows(), system.a.rows()),
                           0 * system.b};
  const auto states_at = [&](double s) { return gains_of(of_states, s); };
  if (const Gains states = settles ? states_at(0) : Gains{}) {
    start.settled = states->real();
    start.can_settle = true;
  } else if (std::count(start.is_temperature.begin(), start.is_temperature.end(), true) > 0) {
    start.settled = gains_near_zero(states_at);
  }
  return start;
}

/// What stands before `fmu_dynamics`.
inline std::string fmu_constants(const Matrices& system, const FmuStart& start) {
  const Index states = system.a.rows();
  const bool is_diagonal = system.a.isDiagonal(0);
  std::string text;
  append(text, "#define NU ", system.d.cols(), "\n#define NY ", system.d.rows(), "\n#define NX ",
         states, "\n#define IS_DIAGONAL ", is_diagonal ? 1 : 0, "\n#define CAN_SETTLE ",
         start.can_settle ? 1 : 0, "\n");
  const auto add = [&](const char* name, const Matrix& matrix) {
    append(text, "\nstatic const double ", name, "[] = {");
    const Matrix by_rows = matrix.transpose();
    for (Index i = 0; i < by_rows.size(); ++i) {
      std::string digits;
      append(digits, by_rows(i));
      append(text, i % 4 == 0 ? "\n  " : " ", digits,
             digits.find_first_of(".e") == std::string::npos ? ".0," : ",");
    }
    text += " 0};\n";
  };
  add("A", is_diagonal ? Matrix{system.a.diagonal()} : system.a);
  add("B", system.b);
  add("C", system.c);
  add("D", system.d);
  add("SETTLED", start.settled);
  add("START", to_vector(start.inputs));
  add("IS_TEMPERATURE",
      to_vector(std::vector<double>(start.is_temperature.begin(), start.is_temperature.end())));
  return text;
}

inline std::string fmu_bytes(const Matrices& system, const Names& names, const Legend& legend,
                             bool settles) {
  const FmuStart start = fmu_start(system, names, legend, settles);
  const std::string constants = fmu_constants(system, start);
  std::string guid;
  append(guid, "{calor-", checksum_of(constants), "-",
         checksum_of(fmu_description(system, names, legend, start, "")), "}");
  std::string source;
  append(source,
         "/* A thermal model written by calor: dx/dt = A x + B u, y = C x + D u. */\n\n"
         "#include <math.h>\n#include <string.h>\n\n"
         "/* A shared library has no prefix. */\n"
         "#if !defined(FMI2_OVERRIDE_FUNCTION_PREFIX) && !defined(FMI2_FUNCTION_PREFIX)\n"
         "#define FMI2_FUNCTION_PREFIX ",
         names.system, "_\n#endif\n#include \"fmi2Functions.h\"\n\n#define GUID \"", guid, "\"\n",
         constants, fmu_dynamics, fmu_housekeeping);
  ZipArchive archive;
  archive.add("modelDescription.xml", fmu_description(system, names, legend, start, guid));
  archive.add("sources/" + names.system + ".c", source);
  return archive.bytes();
}

}  // namespace detail

/// Writes an FMI 2.0 FMU with C sources, for Co-Simulation and Model Exchange. A communication step
/// of any length is exact for inputs that are held over it. It starts at rest with the temperatures
/// among its inputs. `fmpy compile` adds a binary.
template <StateSpaceSystem System>
void save_fmu(const std::filesystem::path& path, const System& system, const Names& given = {}) {
  const Names names = detail::completed(given, system);
  detail::check_identifier(names.system);
  if (path.extension() != ".fmu")
    detail::fail("the name of an FMU must end in .fmu, but is \"", path.string().c_str(), "\"");
  if (system.states() > detail::most_fmu_states) {
    detail::fail("an FMU may have ", detail::most_fmu_states, " states, but the system has ",
                 system.states(), "; reduce it first");
  }
  if (system.outputs() == 0) detail::fail("an FMU needs at least one output");
  const detail::Matrices matrices = detail::matrices_of(detail::plain(system));
  const bool settles = static_cast<bool>(detail::gains_at(system, 0));
  detail::save_text(path,
                    detail::fmu_bytes(matrices, names, detail::Access::legend_of(system), settles));
}

}  // namespace calor
