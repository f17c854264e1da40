#pragma once

#include <calor/model/conduction.hpp>
#include <calor/network/probes/probe_box.hpp>
#include <calor/network/surface.hpp>
#include <calor/network/ties.hpp>

#include <array>
#include <cstddef>

namespace calor::detail {

/// A uniform box, read straight from its type: at compile time, or with no heap. It is a view for
/// network/probes/probe_terms.hpp.
template <UniformBox Model>
class DirectBox {
  using Cell = CellIndex<Model::dimension>;

 public:
  static constexpr std::size_t rank = Model::dimension;

  constexpr explicit DirectBox(const Model& model) : model_{&model} {}

  [[nodiscard]] constexpr const auto& grid() const { return model_->grid(); }
  static constexpr bool is_periodic(std::size_t axis) { return Model::periodic[axis]; }

  /// Of a cell, in J/K.
  [[nodiscard]] constexpr double heat_capacity() const {
    return grid().volume({}) * model_->material().volumetric_heat_capacity();
  }

  [[nodiscard]] constexpr double half(const Cell& cell, Face face) const {
    return conductivity_of(model_->material(), axis_of(face), 0) / grid().half_width(cell, face);
  }

  [[nodiscard]] constexpr double link(const Cell& cell, Face face) const {
    return half(cell, face) / 2;
  }

  template <class Sink>
  constexpr double tie(const Cell& cell, Face face, const Point<rank>& point, double weight,
                       Sink& sink) const {
    const EndCell end{half(cell, face), grid().axis(axis_of(face)).width(0)};
    double conductance = 0;
    std::size_t input = 0;
    for_each_boundary(*model_, [&]<class Type>(Face each, const Type& boundary) {
      if (each != face) {
        input += traits_of<Type>().inputs;
        return;
      }
      std::array<Tie, traits_of<Type>().parts> ties{};
      for_each_part(boundary, [&](const auto& part, std::size_t i) { ties[i] = part.tie(end); });
      conductance = join_ties(ties, end.conductance, 0, face);
      for_each_part(boundary, [&]<class Part>(const Part&, std::size_t i) {
        if (DrivenBoundary<Part>)
          sink.input(input++, input_point(grid(), point, face, ties[i].offset),
                     weight * ties[i].gain);
      });
    });
    return conductance;
  }

 private:
  const Model* model_;
};

/// The mean of a box on a bar, or the flow through the ends in it; see probes/readings.hpp.
template <BarModel Model, class Visit>
constexpr double list_selected(const DirectBox<Model>& bar, const Query& query,
                               const CellBlock<3>& own, const Visit& visit) {
  using Kind = LocalReading::Kind;
  const ProbeBox<typename Model::GridType, 1> box{bar.grid(), query.region};
  double met = 0;
  if (query.kind == Query::Kind::selected_flow) {
    for (const Face face : {Face::x_low, Face::x_high}) {
      if (!box.reaches(face) || (query.has_face && face != query.face)) continue;
      const CellIndex<3> end = with_axes<3>(first_cell_on(bar.grid().shape(), face));
      visit(LocalReading{Kind::side_flow, end, 1, {}, face});
      ++met;
    }
    return met;
  }
  for_each_in_block(box.cells_among(own), [&](const CellIndex<3>& cell) {
    const auto part =
        box.part_of(cell, [&](std::size_t) { return cell[0] + 1 < bar.grid().cells(); });
    if (!part) return;
    visit(LocalReading{part->is_whole ? Kind::cell : Kind::point, cell, part->size, part->middle});
    met += part->size;
  });
  return met;
}

/// One operator for each axis; C^-1 K is their sum.
template <UniformBox Model>
constexpr std::array<UniformOperator, Model::dimension> axis_operators(const Model& model) {
  const DirectBox box{model};
  std::array<UniformOperator, Model::dimension> axes{};
  NoSink none;
  for (std::size_t axis = 0; axis < axes.size(); ++axis) {
    const Face low = face_of(axis, 0);
    axes[axis] =
        even_operator(model.grid().axis(axis).cells(), Model::periodic[axis], box.link({}, low),
                      {box.tie({}, low, {}, 0, none), box.tie({}, opposite(low), {}, 0, none)},
                      model.grid().area({}, low) / box.heat_capacity());
  }
  return axes;
}

}  // namespace calor::detail
