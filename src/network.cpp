#include <calor/analysis/entry_bodies.hpp>
#include <calor/network/assemble.hpp>
#include <calor/network/field_transfer.hpp>
#include <calor/network/nonlinear/readings.hpp>
#include <calor/network/probes/box_view.hpp>
#include <calor/network/probes/linear_readings.hpp>
#include <calor/systems/bodies/linear_body.hpp>
#include <calor/systems/bodies/linearised_body.hpp>

namespace calor::detail {

template Assembled assemble<void>(Description);
template std::vector<double> transferred<void>(const BlockFields&, const Network&);
template double measure_linear<void>(const Network&, const Snapshot&, const Query&);
template double linear_temperature<1>(const Network&, const Snapshot&, const Point<3>&);
template double linear_temperature<3>(const Network&, const Snapshot&, const Point<3>&);
template double box_temperature<1>(const CellGeometry<Axis, 1>&, const Network&, const Snapshot&,
                                   const Point<3>&);
template double box_temperature<2>(const CellGeometry<Axis, 2>&, const Network&, const Snapshot&,
                                   const Point<3>&);
template double box_temperature<3>(const CellGeometry<Axis, 3>&, const Network&, const Snapshot&,
                                   const Point<3>&);
template double box_inflow<1>(const CellGeometry<Axis, 1>&, const Network&, const Snapshot&, Face);
template double box_inflow<2>(const CellGeometry<Axis, 2>&, const Network&, const Snapshot&, Face);
template double box_inflow<3>(const CellGeometry<Axis, 3>&, const Network&, const Snapshot&, Face);
template double box_mean<void>(const Network&, const Snapshot&);
template std::shared_ptr<const PropertyTables> tables_at<void>(const Network&, const double*);
template double measure_nonlinear<void>(const Network&, const PropertyTables&, Snapshot,
                                        const Query&);

template double measure_selection<void>(const Network&, Snapshot, const Query&);

template double uniform_fastest_rate<void>(const Network&);
template double fastest_rate<void>(const Network&, double);
template std::vector<double> all_rates<void>(const Network&);
template std::vector<double> slowest_rates<void>(const Network&, std::size_t);
template StabilityReport network_report<void>(const Network&, const SchemeFacts&, double);
template double fastest_rate_about<void>(const Assembled&, const double*, double);
template StabilityReport report_about<void>(const Assembled&, const double*, double,
                                            const SchemeFacts&, double);

template LadderSystem ladder_system<void>(const Assembled&, std::span<const Query>);
template NetworkSystem network_system<void>(const Assembled&, std::span<const Query>);
template LinearisedSystem linearised_system<void>(Assembled, Buffer<double>&, double,
                                                  std::span<const Query>);

}  // namespace calor::detail
