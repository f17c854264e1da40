#pragma once

#include <calor/core/error.hpp>
#include <calor/kernels/dense/decompositions.hpp>
#include <calor/systems/plain/legend.hpp>

#include <cstddef>
#include <string>
#include <vector>

// Whether sensors can tell unknown inputs apart.
namespace calor::detail {

inline void check_number(Index number, Index count, const char* what) {
  if (number < 0 || number >= count)
    fail("there is no ", what, " ", number, ": the system has ", count, ", numbered from 0");
}

/// For errors: `input 2 ("die")`.
inline std::string input_label(const Legend& legend, Index input) {
  const std::string name = legend.inputs().empty() ? "" : legend.inputs()[to_size(input)].name;
  return "input " + std::to_string(input) + (name.empty() ? "" : " (\"" + name + "\")");
}

/// The columns of gains, with a row for each sensor, that the other columns can make up for. The
/// units of neither play a part.
inline std::vector<std::size_t> confounded_columns(Matrix gains) {
  constexpr double alike = 1e-7;  // above what the solves of a large body leave in a gain
  const auto equalise = [](auto lines) {
    for (auto line : lines) {
      if (line.norm() > 0) line /= line.norm();
    }
  };
  equalise(gains.colwise());
  equalise(gains.rowwise());
  equalise(gains.colwise());
  const Index rank = column_span(gains, alike).basis.cols();
  std::vector<std::size_t> columns;
  for (Index j = 0; rank < gains.cols() && j < gains.cols(); ++j) {
    Matrix others = gains;
    others.col(j).setZero();
    if (column_span(others, alike).basis.cols() >= rank) columns.push_back(to_size(j));
  }
  return columns;
}

/// `when` follows their names in the message.
[[noreturn]] inline void fail_confounded(const std::vector<std::size_t>& columns,
                                         const std::vector<std::string>& labels, const char* when) {
  std::string list = labels[columns[0]];
  if (columns.size() == 1) fail("no sensor feels ", list, when);
  for (std::size_t i = 1; i < columns.size(); ++i)
    list += (i + 1 < columns.size() ? ", " : " and ") + labels[columns[i]];
  fail("the sensors cannot tell apart ", list, when,
       ". Add a sensor that feels them differently, or make one of them known");
}

}  // namespace calor::detail
