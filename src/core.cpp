#include <calor/core/error.hpp>
#include <calor/core/number_text.hpp>
#include <calor/kernels/machine/buffer.hpp>

namespace calor::detail {

template void Message::append(float);
template void Message::append(double);
template void Message::append(long double);
template void Message::append<void>(Rounded);
template void Message::append_whole<void>(unsigned long long, bool);
template void report_error<void>(const Message&);

}  // namespace calor::detail
