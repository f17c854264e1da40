// Tables, fits, recovered inputs and estimators.

#include <calor/fit/calibrate.hpp>
#include <calor/fit/impedance/foster_search.hpp>
#include <calor/fit/impedance/spectrum.hpp>
#include <calor/fit/inverse/lags_for.hpp>
#include <calor/fit/inverse/likeliest_input.hpp>
#include <calor/fit/least_squares/report.hpp>
#include <calor/io/table/reader.hpp>
#include <calor/systems/estimation/steady_estimator.hpp>

namespace calor::detail {

template TableContents parse_table<void>(std::string, std::string, const TableOptions&);
template std::size_t find_column<void>(const TableContents&, std::string_view);
template Calibration calibration_of<void>(const std::vector<Unknown>&, const Prediction&,
                                          const std::vector<double>&, const CalibrationOptions&);
template FoundInputs likeliest_inputs<void>(Matrices, const InputQuestion&);
template Matrices lags_for<void>(const GainFunction&, const Readings&);
template Estimator steady_estimator<void>(const SampledSystem&, const std::vector<Sensor>&,
                                          const std::vector<UnknownInput>&);
template Foster fewest_terms<void>(const MeasuredImpedance&);
template Cauer deconvolved_ladder<void>(const MeasuredImpedance&);

}  // namespace calor::detail
