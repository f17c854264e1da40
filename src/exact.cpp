#include <calor/exact/bar_responses.hpp>
#include <calor/exact/stream_responses.hpp>

namespace calor::detail {

template std::shared_ptr<const BarTransfer> bar_transfer<>(const BarDescription&,
                                                           const std::vector<BarProbe>&);
template Eigen::MatrixXcd bar_gains<>(const BarTransfer&, std::complex<double>, Eigen::Index,
                                      Eigen::Index);
template double bar_response<>(const BarDescription&, const BarProbe&, double, double);
template double bar_steady_value<>(const BarDescription&, const BarProbe&, double);

template Eigen::MatrixXcd stream_gains<>(const PlantDescription&, const std::vector<Reading>&,
                                         std::complex<double>);
template Eigen::MatrixXd stream_steps<>(const PlantDescription&, const std::vector<Reading>&,
                                        double);
template double stream_response<>(const PlantDescription&, const Reading&, const InputSignal&,
                                  double);
template double stream_steady_value<>(const PlantDescription&, const Reading&, double);
template double lumped_response<>(const PlantDescription&, const Reading&, double, double);

}  // namespace calor::detail
