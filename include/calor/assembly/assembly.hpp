#pragma once

#include <calor/assembly/body.hpp>
#include <calor/assembly/couplings.hpp>
#include <calor/assembly/entry_points.hpp>
#include <calor/assembly/mesh_goal.hpp>
#include <calor/assembly/polyhedron.hpp>
#include <calor/model/shapes.hpp>

#include <array>
#include <concepts>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

namespace calor {

namespace detail {

/// Finds the overload for any shape.
template <class Shape>
Figure figure_named(const Shape& shape, const char* name) {
  return figure_of(shape, name);
}

}  // namespace detail

/// Named parts, from which `mesh` makes a `Body`. A later solid or space overwrites an earlier one.
/// A surface that touches no space is insulated. A call that fails changes nothing.
template <std::size_t Dim>
class Assembly {
  static_assert(Dim == 2 || Dim == 3, "calor: an Assembly has 2 or 3 axes; in 1D use layered_bar");

 public:
  template <PartShape<Dim> Shape, AnyMaterial Matter>
  void add_solid(std::string_view name, const Shape& shape, const Matter& material) {
    detail::Figure figure = new_figure(name, shape);
    detail::Part part{{}, detail::Part::Kind::solid, 0, detail::described(material)};
    if constexpr (ConstantMaterial<Matter>) {
      if (const auto bad = bad_property_of(part.material.constant))
        detail::fail("the conductivity, density and specific heat of \"", name,
                     "\" must be positive and finite, but one is ", *bad);
    }
    figure.part = list_.add(name, std::move(part));
    list_.figures.push_back(figure);
  }

  /// Of a material that `material_at(Point<Dim>)` gives, such as a board's copper map. It is read
  /// once for each cell, and only at points in the solid.
  template <PartShape<Dim> Shape, std::copy_constructible Function>
    requires ConstantMaterial<
        std::remove_cvref_t<std::invoke_result_t<const Function&, Point<Dim>>>>
  void add_solid(std::string_view name, const Shape& shape, const Function& material_at) {
    detail::Figure figure = new_figure(name, shape);
    const auto checked = [material_at, own_name = std::string{name}](const Point<3>& point) {
      const AnisotropicMaterial material =
          detail::described(material_at(detail::with_axes<Dim>(point))).constant;
      if (const auto bad = bad_property_of(material))
        detail::fail("the conductivity, density and specific heat of \"", own_name.c_str(),
                     "\" must be positive and finite, but one is ", *bad, " at ",
                     detail::with_axes<Dim>(point));
      return material;
    };
    figure.part = list_.add(
        name,
        {.name = {}, .material = detail::described(Material{1, 1, 1}), .material_at = checked});
    list_.figures.push_back(figure);
  }

  /// The boundary acts on the solid surfaces that the space touches. An `Insulated` one is a hole.
  template <PartShape<Dim> Shape, Boundary Type>
  void add_space(std::string_view name, const Shape& shape, const Type& boundary) {
    constexpr detail::BoundaryTraits traits = detail::traits_of<Type>();
    static_assert(!traits.has_patch,
                  "calor: a space takes no Patch; add a second space over the first");
    static_assert(!(traits.needs_kelvin && traits.needs_celsius),
                  "calor: give Celsius{} to every Radiation of a body, or to none");
    detail::Figure figure = new_figure(name, shape);
    const char* const value_name = list_.kept("the value of the space", name);
    check_boundary(name, boundary, value_name);

    const std::size_t first = list_.boundaries.size();
    std::vector<detail::BoundaryPart> described;
    std::vector<detail::BoundaryPart::Clip> clips;
    std::size_t input = list_.space_inputs.size();
    detail::describe_boundary<Dim>(boundary, Face{}, clips, input, described, list_.films);
    if (described.empty()) described.emplace_back();  // an insulated one
    for (detail::SurfacePart& part : described) {
      if (part.film_input)
        list_.films[*part.film_input].name = list_.kept("the h of the space", name);
      list_.boundaries.push_back(std::move(part));
    }
    detail::for_each_part(
        boundary, [&]<class Part>([[maybe_unused]] const Part& part, std::size_t) {
          if constexpr (DrivenBoundary<Part>)
            detail::describe_input<Dim>(list_.space_inputs.emplace_back(), part.value, value_name,
                                        detail::traits_of<Part>().floor());
        });
    figure.part = list_.add(name, {.name = {},
                                   .kind = detail::Part::Kind::space,
                                   .boundaries = {first, list_.boundaries.size()}});
    list_.figures.push_back(figure);
  }

  /// Gives a solid or a space more room, over whatever is there by now.
  template <PartShape<Dim> Shape>
  void extend(std::string_view name, const Shape& shape) {
    const std::uint32_t part = list_.find(name);
    if (!list_.is_solid(part) && !list_.is_space(part))
      detail::fail("extend needs a solid or a space, but \"", name, "\" is ",
                   list_.parts[part].noun());
    detail::Figure figure = detail::figure_named(shape, list_.name_of(part));
    figure.part = part;
    list_.figures.push_back(figure);
  }

  /// Wherever the two solids touch. It replaces an earlier contact between them.
  void add_contact(std::string_view first, std::string_view second, Contact contact) {
    list_.contacts.push_back({two_solids(first, second), Contact{contact.resistance}.resistance});
  }

  /// The same with a resistance in m^2 K/W that follows the mean of the two faces' temperatures.
  template <FunctionOfTime Function>
  void add_contact(std::string_view first, std::string_view second,
                   const OfTemperature<Function>& resistance) {
    const std::array between = two_solids(first, second);
    list_.contacts.push_back(
        {between, detail::nominal_contact, detail::checked_contact_law(first, second, resistance)});
    for (const std::uint32_t solid : between) list_.parts[solid].has_contact_law = true;
  }

  /// A temperature with no place, such as a sensor or a junction. Links and channels tie it.
  void add_node(std::string_view name, HeatCapacity capacity) {
    list_.require_new(name);
    list_.add(
        name,
        {.name = {}, .kind = detail::Part::Kind::node, .fluid = detail::Fluid{capacity.value()}});
  }

  /// A stirred fluid: a space whose one temperature is found, and not given.
  template <PartShape<Dim> Shape, std::copy_constructible Value>
  void add_node(std::string_view name, const Shape& shape, HeatCapacity capacity,
                const Film<Value>& film) {
    detail::add_fluid(list_, name, new_figure(name, shape), {capacity.value()}, film);
  }

  /// From a node to a node, to a space's temperature, or evenly to all of a solid's volume.
  void add_link(std::string_view first, std::string_view second, Conductance conductance) {
    detail::add_link(list_, first, second, conductance.value());
  }

  /// A fluid that flows along a route within its shape. Each surface that it wets belongs to the
  /// nearest place on the route. Its inlet is a signal, `OutletOf` a channel or `TemperatureOf` a
  /// node, which may be added later.
  template <PartShape<Dim> Shape, std::copy_constructible Value, std::copy_constructible Inlet>
  void add_channel(std::string_view name, const Shape& shape, const std::vector<Point<Dim>>& route,
                   const Stream& stream, const Film<Value>& film, const Inlets<Inlet>& inlet) {
    const char* const inlet_name = list_.kept("the inlet of", name);
    if constexpr (Number<Inlet>) detail::check_signal(std::get<0>(inlet.values), inlet_name);
    detail::add_fluid(list_, name, new_figure(name, shape),
                      detail::channel_fluid(name, route, stream), film);
    detail::set_inlet(list_, *list_.parts.back().fluid, std::get<0>(inlet.values), inlet_name);
  }

  /// Gives a channel another capacity rate in W/K: a number, f(t) or Samples. It may fall to 0.
  template <std::copy_constructible Value>
  void set_flow(std::string_view channel, const Value& capacity_rate) {
    detail::ChannelFlow& flow = detail::channel_named(list_, channel, "set_flow").flow;
    const char* const name = list_.kept("the flow of", channel);
    detail::check_rate_signal(capacity_rate, name);
    if constexpr (Number<Value>) {
      flow = {.rate = static_cast<double>(capacity_rate)};
    } else {
      flow.input = detail::add_rate_signal(list_, capacity_rate, name);
    }
  }

  /// Lets a channel's fluid mix into a node, as into a tank or where branches meet.
  void set_outlet(std::string_view channel, std::string_view node) {
    detail::Fluid& fluid = detail::channel_named(list_, channel, "set_outlet");
    const std::uint32_t part = list_.find(node);
    if (!list_.parts[part].is_node())
      detail::fail("the outlet of \"", channel, "\" must lead to a node, but \"", node, "\" is ",
                   list_.parts[part].noun());
    fluid.downstream = part;
  }

  /// Lets the surfaces that touch a space, a node or a channel see each other. What they see of no
  /// surface is black, at that part's temperature.
  template <TemperatureScale Scale>
  void add_radiation(std::string_view space, Emissivity emissivity, Scale /*scale*/) {
    detail::add_radiation(list_, space, emissivity.value(), Scale::absolute_zero);
  }

  /// Of all of a solid's surfaces that see others, in place of their spaces' emissivities.
  void set_emissivity(std::string_view solid, Emissivity emissivity) {
    list_.parts[list_.find_solid(solid, "set_emissivity")].emissivity = emissivity.value();
  }

  /// Gives `watts` to a node, or spreads them evenly over a solid: any signal, or `OfTemperature`
  /// of each cell. In a plane they are W/m. A function of one argument is f(t).
  template <std::copy_constructible Value>
  void add_heater(std::string_view solid, const Value& watts) {
    require_watts<Value>(solid);
    std::uint32_t part = list_.find(solid);
    if (!list_.parts[part].is_node()) part = list_.find_solid(solid, "a heater with no box");
    list_.template add_heater<Dim>(part, watts, checked_heater(solid, watts), true);
  }

  /// The same over all the solids in a box, which is a part of its own and adds no cell edges.
  template <std::copy_constructible Value>
  void add_heater(std::string_view name, const Box<Dim>& box, const Value& watts) {
    require_watts<Value>(name);
    const detail::Region region = new_figure(name, box).bounds;
    const char* const value_name = checked_heater(name, watts);
    const std::uint32_t part =
        list_.add(name, {.name = {}, .kind = detail::Part::Kind::heater, .box = region});
    list_.template add_heater<Dim>(part, watts, value_name, true);
  }

  /// A heater that moves, such as an arc or a laser. The solids get all of the watts, which are a
  /// number, f(t) or Samples, while the spot's centre is in or on one of them, and else none.
  template <std::copy_constructible Value>
  void add_heater(std::string_view name, const GaussianSpot<Dim>& shape, const Track<Dim>& track,
                  const Value& watts) {
    static_assert(detail::SameEverywhere<Value>,
                  "calor: the watts of a GaussianSpot are a number, f(t) or Samples");
    list_.require_new(name);
    const auto spot =
        std::make_shared<const detail::Spot>(detail::checked_spot(name, shape, track));
    const char* const value_name = checked_heater(name, watts);
    detail::Region box;
    for (const Point<3>& point : spot->points) detail::include(box, spot->reach(point, point));
    if (Dim == 2) box[2] = detail::everywhere[2];
    list_.template add_heater<Dim>(
        list_.add(name, {.name = {}, .kind = detail::Part::Kind::spot, .box = box}), watts,
        value_name, true);
    list_.heaters.back().term.source.spot = spot;
    list_.heater_inputs.back().is_moving = true;
  }

  /// A heater in W/m^3 of a solid: any signal, `OfTemperature` or `Exchange`.
  template <std::copy_constructible Value>
  void add_source(std::string_view solid, const Value& source) {
    const std::uint32_t part = list_.find_solid(solid, "a source");
    list_.template add_heater<Dim>(part, source, checked_heater(solid, source), false);
  }

  /// Asks for finer blocks in and around a solid, a space, a heater's box or a spot's track, in
  /// every later mesh. Their cells are at most `finest` across its faces and `widest` within it.
  void refine(std::string_view name, const Grading& grading) {
    detail::check_grading(grading);
    const std::uint32_t part = list_.find(name);
    if (list_.is(detail::Part::Kind::node, part))
      detail::fail("the node \"", name, "\" has no shape to refine");
    list_.refinements.push_back({.part = part, .grading = grading});
  }
  void refine(const Box<Dim>& box, const Grading& grading) {
    detail::check_grading(grading);
    list_.refinements.push_back(
        {.box = detail::figure_of(box, "refine").bounds, .grading = grading});
  }

  /// Finds cells on which the probes' steady values meet the goal, with the inputs of time 0. With
  /// a `ShortestTime` their step responses do too. It costs about as much as two steady solves on
  /// them.
  template <MeshWish... Wishes>
  [[nodiscard]] Body<Dim> mesh(Relative goal, const Wishes&... wishes) const {
    return Body<Dim>{detail::meshed_for(list_, Dim, Cartesian::curvature,
                                        detail::goal_of<Dim>(goal, wishes...))};
  }
  template <MeshWish... Wishes>
    requires(Dim == 2)
  [[nodiscard]] Body<Dim> mesh(Cylindrical /*geometry*/, Relative goal,
                               const Wishes&... wishes) const {
    return Body<Dim>{detail::meshed_for(list_, Dim, Cylindrical::curvature,
                                        detail::goal_of<Dim>(goal, wishes...))};
  }

  /// Puts cell edges on the parts' flat faces, and grades the cells toward them. A part that is far
  /// smaller or thinner than those cells gets finer blocks, where that matters.
  [[nodiscard]] Body<Dim> mesh(const Grading& grading) const {
    return graded<Cartesian>({grading, grading, grading});
  }

  [[nodiscard]] Body<Dim> mesh(const std::array<Grading, Dim>& by_axis) const {
    return graded<Cartesian>(detail::with_axes<3>(by_axis));
  }

  template <std::same_as<Grading>... Rest>
    requires(sizeof...(Rest) + 2 == Dim)
  [[nodiscard]] Body<Dim> mesh(const Grading& along_x, const Grading& along_y,
                               const Rest&... along_z) const {
    return graded<Cartesian>({along_x, along_y, along_z...});
  }

  /// Turns the plane about its y axis, so that x is a radius.
  [[nodiscard]] Body<Dim> mesh(Cylindrical /*geometry*/, const Grading& grading) const
    requires(Dim == 2)
  {
    return graded<Cylindrical>({grading, grading});
  }

  [[nodiscard]] Body<Dim> mesh(Cylindrical /*geometry*/, const Grading& radial,
                               const Grading& axial) const
    requires(Dim == 2)
  {
    return graded<Cylindrical>({radial, axial});
  }

  /// On a grid that covers the solids. A face that lies inside a cell cuts it, as a round one does.
  template <AnyGrid Cells>
  [[nodiscard]] Body<Dim> mesh(const Cells& grid) const {
    static_assert(Cells::dimension == Dim, "calor: the grid needs as many axes as the Assembly");
    return Body<Dim>{detail::meshed(list_, detail::Mesh{grid, {}}, false)};
  }

  /// On the cells of a block of another body.
  [[nodiscard]] Body<Dim> mesh(const BodyGrid<Dim>& grid) const {
    return Body<Dim>{detail::meshed(list_, block_of(grid).mesh, false)};
  }

 private:
  /// `mesher(list)` gives the cells.
  template <class Mesher>
  friend Body<Dim> body_from(const Assembly& parts, const Mesher& mesher) {
    return parts.meshed_by(mesher);
  }

  template <class Mesher>
  [[nodiscard]] Body<Dim> meshed_by(const Mesher& mesher) const {
    return Body<Dim>{mesher(list_)};
  }

  static std::optional<double> bad_property_of(const AnisotropicMaterial& material) {
    const auto& [k, density, heat] = material;
    for (const double property : {k[0], k[1], k[Dim - 1], density, heat, density * heat}) {
      if (!detail::is_finite(property) || property <= 0) return property;
    }
    return {};
  }

  template <Geometry Kind>
  [[nodiscard]] Body<Dim> graded(const std::array<Grading, 3>& gradings) const {
    return Body<Dim>{
        detail::meshed(list_, detail::graded_mesh(list_, Dim, Kind::curvature, gradings), true)};
  }

  template <class Shape>
  [[nodiscard]] detail::Figure new_figure(std::string_view name, const Shape& shape) const {
    list_.require_new(name);
    return detail::figure_named(shape, detail::Message{name}.c_str());
  }

  template <class Type>
  void check_boundary(std::string_view name, const Type& boundary, const char* value_name) const {
    int holders = 0;
    detail::for_each_part(boundary, [&]<class Part>(const Part& part, std::size_t) {
      detail::check_values<Dim>(part, value_name);
      if constexpr (BoundaryRule<Part>) {
        if (detail::checked_stand_in(part.tie({1, 1}), {1, 1}, Face{}).conductance >= 1) ++holders;
      }
    });
    if (holders > 1)
      detail::fail("the space \"", name,
                   "\" is the sum of two boundaries that both hold its temperature");
    if constexpr (constexpr double floor = detail::traits_of<Type>().floor();
                  floor > -detail::unbounded)
      detail::require_one_scale(list_, name, floor);
  }

  [[nodiscard]] std::array<std::uint32_t, 2> two_solids(std::string_view first,
                                                        std::string_view second) const {
    const std::array between{list_.find_solid(first, "a contact"),
                             list_.find_solid(second, "a contact")};
    if (between[0] == between[1])
      detail::fail("a contact needs two solids, but both are \"", first, "\"");
    return between;
  }

  template <class Value>
  static void require_watts([[maybe_unused]] std::string_view name) {
    if constexpr (detail::is_exchange<Value>)
      detail::fail("the heater of \"", name,
                   "\" takes watts, but the coefficient of an Exchange is in W/(m^3 K); give it to "
                   "add_source, or for a box to with_source in a Within");
  }

  /// Returns the name of its value.
  template <class Value>
  const char* checked_heater(std::string_view name, const Value& value) {
    const char* const value_name = list_.kept("the heater of", name);
    detail::check_source<Dim>(value, value_name);
    return value_name;
  }

  detail::PartList list_;
};

}  // namespace calor
