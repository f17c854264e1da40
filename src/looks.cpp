// Summaries, pictures and reports.

#include <calor/io/drawing/entry_bodies.hpp>
#include <calor/io/summary/entry_bodies.hpp>

namespace calor::detail {

template Summary summary_of<void>(const Look&);
template std::string summary_text<void>(const Summary&);
template void write_picture<void>(const std::filesystem::path&, const Sheet&);
template void write_report<void>(const std::filesystem::path&, const Sheet&);

}  // namespace calor::detail
