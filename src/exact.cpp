#include <calor/exact/bar_responses.hpp>

namespace calor::detail {

template std::shared_ptr<const BarTransfer> bar_transfer<>(const BarDescription&,
                                                           const std::vector<BarProbe>&);
template void bar_gains<>(const BarTransfer&, std::complex<double>, Eigen::MatrixXcd&);
template double bar_response<>(const BarDescription&, const BarProbe&, double, double);
template double bar_steady_value<>(const BarDescription&, const BarProbe&, double);

}  // namespace calor::detail
