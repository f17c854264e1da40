// Models that hold for a range of films.

#include <calor/systems/compact/family_of.hpp>

namespace calor::detail {

template Family family_of<void>(const Assembled&, std::span<const Query>, std::vector<FilmAxis>,
                                double);

}  // namespace calor::detail
