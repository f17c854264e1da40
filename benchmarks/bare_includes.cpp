// What any user of these two libraries already waits for: the peer of calor's compile time.

#include <Eigen/Core>

#if __has_include(<xtensor/containers/xtensor.hpp>)
#include <xtensor/containers/xtensor.hpp>
#else
#include <xtensor/xtensor.hpp>
#endif
