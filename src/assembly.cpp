#include <calor/assembly/entry_bodies.hpp>
#include <calor/assembly/entry_points.hpp>

namespace calor::detail {

template Mesh graded_mesh<void>(const PartList&, std::size_t, Curvature,
                                const std::array<Grading, 3>&);
template Assembled meshed<void>(const PartList&, const Mesh&, bool);
template Assembled meshed_for<void>(const PartList&, std::size_t, Curvature, const MeshGoal&);
template std::vector<double> errors_of_parts<void>(const Assembled&, const QueriesOn&);
template std::vector<double> errors_of_box<void>(const Description&, const std::vector<Query>&);
template Assembled redriven<void>(const Network&, PartList);
template double view_factor<void>(const Network&, std::uint32_t, std::uint32_t);
template Assembled window_of<void>(Assembled, const Window&);
template Assembled meshed_around<void>(const PartList&, const Mesh&, const Window&);
template std::vector<Mesh> planned_blocks<void>(const PartList&, const Mesh&, bool);
template bool cuts_cells<void>(const PartList&, const std::shared_ptr<const BlockShare>&);
template Assembled meshed_share<void>(const PartList&, const std::shared_ptr<const BlockShare>&,
                                      const Ranks&, bool);
template Query placed_query<void>(const Network&, Query, const std::string*);

template Figure figure_of<void>(const Outline&, const char*);
template Figure figure_of<void>(const Prism&, const char*);
template Figure figure_of<void>(const Tube&, const char*);
template std::shared_ptr<const Hull> hull_of<void>(std::vector<Triangle>,
                                                   std::span<const std::uint32_t>, const char*);
template std::shared_ptr<const Hull> hull_in_stl<void>(const std::filesystem::path&, double);

}  // namespace calor::detail
