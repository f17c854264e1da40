#pragma once

#include <calor/io/fmu/c_source.hpp>
#include <calor/io/fmu/description.hpp>
#include <calor/io/fmu/zip_archive.hpp>
#include <calor/io/names.hpp>
#include <calor/io/safe_file.hpp>
#include <calor/kernels/dense/matrix_arithmetic.hpp>
#include <calor/systems/dense_system.hpp>

#include <cstddef>
#include <filesystem>
#include <string>
#include <utility>

namespace calor {
namespace detail {

/// A dense A of this size takes 8 MB, and a new length of step about a minute.
inline constexpr Eigen::Index most_fmu_states = 1000;

/// What stands before `fmu_dynamics`. `settled` has the state for each unit input, if there is one.
CALOR_LAZY
std::string fmu_constants(const Matrices& system, const Gains& settled) {
  const std::size_t states = system.a.rows;
  Matrix diagonal{1, states};
  Matrix rest = system.a;
  for (std::size_t i = 0; i < states; ++i) std::swap(diagonal(0, i), rest(i, i));
  const bool is_diagonal = rest.largest_entry() == 0;
  std::string text;
  append(text, "#define NU ", system.d.columns, "\n#define NY ", system.d.rows, "\n#define NX ",
         states, "\n#define IS_DIAGONAL ", is_diagonal ? 1 : 0, "\n#define CAN_SETTLE ",
         settled ? 1 : 0, "\n");
  const auto add = [&](const char* name, const Matrix& matrix) {
    append(text, "\nstatic const double ", name, "[] = {");
    const Matrix by_rows = transposed(matrix);
    for (std::size_t i = 0; i < by_rows.values.size(); ++i) {
      std::string digits;
      append(digits, by_rows.values[i]);
      append(text, i % 4 == 0 ? "\n  " : " ", digits,
             digits.find_first_of(".e") == std::string::npos ? ".0," : ",");
    }
    text += " 0};\n";
  };
  add("A", is_diagonal ? diagonal : system.a);
  add("B", system.b);
  add("C", system.c);
  add("D", system.d);
  add("SETTLED", settled ? real_part(*settled) : 0 * system.b);
  return text;
}

CALOR_LAZY
std::string fmu_bytes(const Matrices& system, const Gains& settled, const Names& names) {
  const std::string constants = fmu_constants(system, settled);
  std::string guid;
  append(guid, "{calor-", checksum_of(constants), "-",
         checksum_of(fmu_description(system, names, "")), "}");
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
  archive.add("modelDescription.xml", fmu_description(system, names, guid));
  archive.add("sources/" + names.system + ".c", source);
  return archive.bytes();
}

}  // namespace detail

/// Writes an FMI 2.0 FMU with C sources, for Co-Simulation and Model Exchange. A communication step
/// of any length is exact for inputs that are held over it. `fmpy compile` adds a binary.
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
  const detail::Matrices of_states{matrices.a, matrices.b, detail::identity_matrix(matrices.a.rows),
                                   0 * matrices.b};
  const detail::Gains settled =
      detail::gains_at(system, 0) ? detail::gains_of(of_states, 0) : detail::Gains{};
  detail::save_text(path, detail::fmu_bytes(matrices, settled, names));
}

}  // namespace calor
