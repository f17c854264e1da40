// Tables, fits and recovered inputs.

#include <calor/fit/calibrate.hpp>
#include <calor/fit/inverse/lags_for.hpp>
#include <calor/fit/inverse/likeliest_input.hpp>
#include <calor/fit/least_squares/report.hpp>
#include <calor/io/table/reader.hpp>

namespace calor::detail {

template TableContents parse_table<void>(std::string, std::string, const TableOptions&);
template std::size_t find_column<void>(const TableContents&, std::string_view);
template Calibration calibration_of<void>(const std::vector<Unknown>&, const Prediction&,
                                          const std::vector<double>&, const CalibrationOptions&);
template std::vector<double> likeliest_input<void>(const Matrices&, const Readings&);
template Matrices lags_for<void>(const GainFunction&, const Readings&);

}  // namespace calor::detail
