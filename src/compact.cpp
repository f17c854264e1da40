// Models that hold for a range of films.

#include <calor/systems/compact/family_of.hpp>

namespace calor::detail {

template Family family_of<void>(const Assembled&, std::span<const Query>, std::vector<FilmAxis>,
                                double);
template Matrices member_of<void>(const Family&, const Places&);
template Buffer<double> field_of_state<void>(const Family&, const Vector&, std::size_t);

}  // namespace calor::detail
