#pragma once

#include <calor/io/formats/csv_format.hpp>
#include <calor/systems/frequency_response.hpp>

#include <cstddef>
#include <filesystem>
#include <span>
#include <string>
#include <vector>

namespace calor {
namespace detail {

inline void check_bode(const Bode& plot) {
  if (plot.magnitude_db.size() != plot.omega.size() ||
      plot.phase_degrees.size() != plot.omega.size())
    fail("a Bode needs three lists of one length, but has ", plot.omega.size(), " frequencies, ",
         plot.magnitude_db.size(), " magnitudes and ", plot.phase_degrees.size(), " phases");
}

}  // namespace detail

/// A row for each frequency.
inline void save_csv(const std::filesystem::path& path, const Bode& plot) {
  detail::check_bode(plot);
  detail::save_columns(path, {"magnitude (dB)", "phase (degrees)"}, plot.omega,
                       {plot.magnitude_db, plot.phase_degrees}, "omega (rad/s)");
}

/// A `response`, or any matrix with a row for each time. `labels` head its columns, as
/// `names_of(system).outputs` do; by default they are y1, y2, ...
inline void save_csv(const std::filesystem::path& path, const std::vector<double>& times,
                     const Eigen::MatrixXd& values, std::vector<std::string> labels = {}) {
  const std::size_t count = detail::to_size(values.cols());
  if (detail::to_size(values.rows()) != times.size())
    detail::fail("save_csv needs a row for each time, but has ", values.rows(), " rows for ",
                 times.size(), " times");
  if (!labels.empty() && labels.size() != count)
    detail::fail("save_csv needs a label for each column, but has ", labels.size(), " labels for ",
                 count, " columns");
  while (labels.size() < count) labels.push_back("y" + std::to_string(labels.size() + 1));
  // A user's flags may make the matrix row-major.
  const detail::Matrix by_column = values;
  std::vector<std::span<const double>> columns(count);
  for (std::size_t i = 0; i < count; ++i)
    columns[i] = {by_column.data() + i * times.size(), times.size()};
  detail::save_columns(path, labels, times, columns);
}

}  // namespace calor
