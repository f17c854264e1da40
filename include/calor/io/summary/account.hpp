#pragma once

#include <calor/io/summary/inventory.hpp>
#include <calor/network/nonlinear/readings.hpp>
#include <calor/network/probes/linear_readings.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <tuple>
#include <utility>
#include <vector>

// The temperatures and heat flows of a summary. They are made of the same readings as probes are.
namespace calor::detail {

using ReadingValue = std::function<double(const LocalReading&)>;

/// Calls `use(value_of)`, and for a nonlinear body perhaps again once its tables have grown.
inline void with_readings(const Look& look, const std::function<void(const ReadingValue&)>& use) {
  const Network& network = *look.network;
  const SpotGradients spots{network, look.state};
  if (look.tables != nullptr) {
    read_nonlinear(network, *look.tables, look.state, [&](const NonlinearView& view) {
      use([&](const LocalReading& reading) {
        return value_of(reading, view, look.state) + spots.rise_of(reading);
      });
      return 0.0;
    });
    return;
  }
  const LinearView view{&network};
  Measurement measurement{&network.coarsest().window, &look.state};
  use([&](const LocalReading& reading) {
    measurement.sum = {};
    emit_reading(view, reading, 1, measurement);
    return measurement.sum.value() + spots.rise_of(reading);
  });
}

class Account {
  using Kind = LocalReading::Kind;
  using Row = std::uint32_t;
  /// A net flow is a sum of either sign. Of any other, the two directions are summed apart.
  enum class Way : unsigned char { net, forward, back };
  using Route = std::tuple<Row, Row, Way>;  // from the lower row to the higher

 public:
  Account(Inventory& found, const ReadingValue& value_of)
      : found_{found}, network_{found.network}, value_of_{value_of} {}

  void add_temperatures() {
    found_.range = {};
    for (Row row = 0; row < found_.rows().size(); ++row) {
      if (const NodeGroup* const group = network_.nodes ? network_.nodes->group_of(row) : nullptr) {
        read_fluid(row, group->nodes);
      } else if (const std::optional<Query> query = query_for(row)) {
        read_part(row, *query);
      }
      if (!found_.is_solid(row)) continue;
      const PartSummary& part = found_.rows()[row];
      if (*part.highest > found_.range.high) found_.hottest = row;
      found_.range.include({*part.lowest, *part.highest});
    }
  }

  /// Heat from outside counts by element, cell and term, so heating and cooling do not cancel. What
  /// the body's own parts exchange is netted first, so heat that only circles counts for neither.
  void add_flows() {
    add_surfaces();
    add_joints();
    add_links();
    add_heaters();
    Summary& summary = found_.summary;
    for (PartSummary& part : summary.parts) {
      part.heat_in = 0;
      part.heat_out = 0;
    }
    summary.heat_in = 0;
    summary.heat_out = 0;
    std::map<Row, double> supplied;  // net, to the solids, by what is no solid
    for (const auto& [route, sum] : given_) {
      const auto [lower, higher, way] = route;
      const auto [from, to] = sum.value() < 0 ? std::pair{higher, lower} : std::pair{lower, higher};
      const double heat = magnitude(sum.value());
      const bool is_from_solid = from != no_part && found_.is_solid(from);
      const bool is_to_solid = to != no_part && found_.is_solid(to);
      if (from != no_part) *summary.parts[from].heat_out += heat;
      if (to != no_part) *summary.parts[to].heat_in += heat;
      if (is_from_solid == is_to_solid) continue;
      if (way == Way::net) {
        supplied[is_to_solid ? from : to] += is_to_solid ? heat : -heat;
      } else {
        *(is_to_solid ? summary.heat_in : summary.heat_out) += heat;
      }
    }
    for (const auto& [row, heat] : supplied)
      *(heat > 0 ? summary.heat_in : summary.heat_out) += magnitude(heat);
  }

 private:
  template <class Visit>
  double walk(const Query& query, const Visit& visit) const {
    return list_readings(LinearView{&network_}, query, network_.coarsest().window.block(), visit);
  }

  /// None for a part that has no temperatures.
  [[nodiscard]] std::optional<Query> query_for(Row row) const {
    Query query{.kind = Query::Kind::highest, .part = row};
    if (row == found_.source_row) return {};
    if (network_.assembly) {
      const Part& part = network_.assembly->parts[row];
      if (part.size == 0) return {};
      if (part.kind == Part::Kind::solid) {
        query.subject = Query::Subject::solid;
        query.part = part.solid;
        query.solid_extent = part.extent;
      }
      if (part.kind == Part::Kind::space) query.subject = Query::Subject::space;
      query.region = part.box;
    } else if (found_.is_solid(row)) {
      if (found_.has_materials) query.subject = Query::Subject::solid;
    } else {
      const auto face =
          static_cast<Face>(std::ranges::find(found_.face_rows, row) - found_.face_rows.begin());
      const AnyAxis& axis = found_.mesh().axis(axis_of(face));
      const double plane = axis.edge(side_of(face) * axis.cells());
      query.region[axis_of(face)] = {plane, plane};
    }
    return query;
  }

  /// As `tally` does, but both extremes in one walk, and the place of the higher.
  void read_part(Row row, Query query) {
    std::array<Interval, 2> ranges;  // of the readings that count, and of the others
    std::array<Inventory::Extreme, 2> peaks;
    walk(query, [&](const LocalReading& reading) {
      const double value = value_of_(reading);
      const std::size_t rank = reading.weight != 0 ? 0 : 1;
      if (value > ranges[rank].high)
        peaks[rank] = {value, place_of(reading), reading.block->flat_of(reading.cell)};
      ranges[rank].include(value);
    });
    const std::size_t rank = ranges[0].is_empty() ? 1 : 0;
    if (ranges[rank].is_empty()) return;
    PartSummary& part = found_.summary.parts[row];
    if (!found_.is_solid(row)) {
      AccurateSum sum;
      query.kind = Query::Kind::selected_mean;
      const double size = walk(query, [&](const LocalReading& reading) {
        sum.add(reading.weight * value_of_(reading));
      });
      part.mean = sum.value() / size;
    }
    ranges[rank].include(*part.mean);
    part.lowest = ranges[rank].low;
    part.highest = ranges[rank].high;
    found_.peaks[row] = peaks[rank];
  }

  [[nodiscard]] Point<3> place_of(const LocalReading& reading) const {
    if (reading.kind == Kind::point) return reading.point;
    if (reading.kind == Kind::surface_temperature) return reading.surface->points[reading.number];
    const PlacedCell cell{reading.block, reading.cell};
    return network_.pieces.empty() ? cell.centre() : network_.source_point(cell.flat());
  }

  /// Of a node, or of a channel from its inlet to its outlet.
  void read_fluid(Row row, IndexRange nodes) {
    const AnyCells& cells = found_.look.state.cells;
    Interval range;
    for (std::size_t flat = nodes.begin; flat < nodes.end; ++flat) range.include(cells[flat]);
    PartSummary& part = found_.summary.parts[row];
    if (const std::optional<double> inlet = inlet_of(row)) range.include(*inlet);
    part.lowest = range.low;
    part.highest = range.high;
    if (part.kind == "node") part.mean = range.low;
  }

  /// The node from which a channel's first segment is fed.
  [[nodiscard]] std::optional<double> inlet_of(Row row) const {
    if (!network_.assembly->parts[row].is_channel()) return {};
    const std::size_t first = network_.nodes->group_of(row)->nodes.begin;
    for (const Port& port : network_.nodes->ports) {
      if (port.flow != no_number && port.charged == first)
        return found_.look.state.cells[port.upstream];
    }
    return {};
  }

  /// `no_part` stands for the heater of the part that gets the heat.
  void give(Row from, Row to, double heat, Way way = Way::net) {
    if (from == to) return;
    if (const Route route{std::min(from, to), std::max(from, to), way};
        latest_ == nullptr || route != latest_route_) {
      latest_ = &given_[route];
      latest_route_ = route;
    }
    latest_->add(from < to ? heat : -heat);
  }

  void give_gross(Row from, Row to, double heat) {
    give(from, to, heat, heat < 0 ? Way::back : Way::forward);
  }

  [[nodiscard]] LocalReading reading_at(Kind kind, std::size_t flat) const {
    const PlacedCell cell = network_.cell(flat);
    return {.kind = kind, .cell = cell.index, .block = cell.block};
  }

  /// The places among a surface's parts of those that `flux_of` is to find. The others share what
  /// is left of the surface's flow, so the terms add up to just what the solver has.
  std::vector<std::size_t> terms_apart(const Surface& surface) {
    std::vector<std::size_t> apart;
    std::size_t others = 0;
    for (std::size_t place = 0; place < surface.parts.size(); ++place) {
      const SurfacePart& part = network_.parts[surface.parts[place]];
      if (part.has_ports || part.kind == BoundaryKind::held || part.kind == BoundaryKind::rule) {
        ++others;
      } else if (part.kind != BoundaryKind::insulated) {
        apart.push_back(place);
      }
    }
    if (others > 1) found_.netted.insert(found_.row_of(surface));
    if (others == 0 && !apart.empty()) apart.pop_back();
    return apart;
  }

  /// What one part of a boundary sends in at that temperature of the surface, in W/m^2.
  [[nodiscard]] double flux_of(const Surface& surface, std::size_t number, std::size_t place,
                               double temperature) const {
    const SurfacePart& part = network_.parts[surface.parts[place]];
    const Snapshot& state = found_.look.state;
    const Point<3> point =
        network_.input_point(surface, number, network_.centre(surface.element(number).cell),
                             surface.ties_of(number)[place].offset);
    const auto read = [&](const std::optional<std::size_t>& input) {
      return input ? state.inputs[*input].at(state.time, point) : 0.0;
    };
    if (part.kind == BoundaryKind::flux) return part.tie({1, 1}).gain * read(part.input);
    if (part.kind == BoundaryKind::film) return part.coefficient * (read(part.input) - temperature);
    return part.law(temperature, read(part.input), read(part.film_input)).flux;
  }

  void add_surfaces() {
    const SpotGradients spots{network_, found_.look.state};
    for (const Surface& surface : network_.surfaces) {
      const Row outside = found_.row_of(surface);
      const std::vector<std::size_t> apart = terms_apart(surface);
      for (std::size_t number = 0; number < surface.count; ++number) {
        const SurfaceElement element = surface.element(number);
        const Row row = found_.row_of(element.cell);
        LocalReading reading = reading_at(Kind::surface_flow, element.cell);
        reading.side = surface.face;
        reading.surface = &surface;
        reading.number = number;
        double rest = value_of_(reading);
        if (!apart.empty() && element.area > 0) {
          // The boundaries act beyond the contact, and do not see a spot's rise.
          reading.kind = Kind::surface_temperature;
          const double temperature =
              value_of_(reading) - spots.rise_of(reading) + surface.contact * rest / element.area;
          for (const std::size_t place : apart) {
            const double heat = element.area * flux_of(surface, number, place, temperature);
            give_gross(outside, row, heat);
            rest -= heat;
          }
        }
        // A port leads to a node, a channel or the other surfaces.
        surface.ports.empty() ? give_gross(outside, row, rest) : give(outside, row, rest);
      }
    }
  }

  void add_joints() {
    found_.for_each_joint([&](CellPair joint, std::size_t axis) {
      joint.contact = network_.contact(joint);
      LocalReading reading = reading_at(Kind::joint_flow, joint.flat);
      reading.side = face_of(axis, 1);
      reading.joint = &joint;
      reading.number = axis;
      give(found_.row_of(joint.next), found_.row_of(joint.flat), value_of_(reading));
    });
  }

  /// A link between two temperatures is a transfer each way, of which one is enough.
  void add_links() {
    if (!network_.nodes) return;
    for (const std::vector<Transfer>* list : {&network_.nodes->transfers, &network_.nodes->ties}) {
      for (const Transfer& link : *list) {
        if (link.kind != Transfer::Kind::link || (!link.is_from_input && link.from < link.to))
          continue;
        LocalReading reading = reading_at(Kind::link_flow, link.to);
        reading.link = &link;
        const Row from = link.is_from_input ? link.space : found_.row_of(link.from);
        if (const Row to = found_.row_of(link.to); from != no_part && to != no_part)
          give(from, to, value_of_(reading));
      }
    }
  }

  void add_heaters() {
    for (const Source& source : network_.sources) {
      const Row own = found_.row_of(source);
      const auto heat = [&](std::size_t flat, double watts) {
        const Row row = found_.row_of(flat);
        give_gross(row == own ? no_part : own, row, watts);
      };
      if (source.spot) for_each_spot_cell(network_, source, found_.look.state, heat);
      for (const HeatedRun& run : source.runs) {
        for (std::size_t flat = run.first; flat < run.first + run.count; ++flat) {
          LocalReading reading = reading_at(Kind::heating, flat);
          reading.source = &source;
          heat(flat, run.volume * value_of_(reading));
        }
      }
    }
  }

  Inventory& found_;
  const Network& network_;
  const ReadingValue& value_of_;
  std::map<Route, AccurateSum> given_;
  Route latest_route_;
  AccurateSum* latest_ = nullptr;
};

}  // namespace calor::detail
