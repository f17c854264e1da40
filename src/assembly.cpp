#include <calor/assembly/entry_bodies.hpp>
#include <calor/assembly/entry_points.hpp>

namespace calor::detail {

template Mesh graded_mesh<void>(const PartList&, std::size_t, Curvature,
                                const std::array<Grading, 3>&);
template Assembled meshed<void>(PartList, const Mesh&);
template Assembled redriven<void>(const Network&, PartList);
template SharedNetwork window_of<void>(const SharedNetwork&, const Window&);
template void place_point<void>(const Network&, Query&);

}  // namespace calor::detail
