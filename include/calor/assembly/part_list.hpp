#pragma once

#include <calor/assembly/shapes/figure.hpp>
#include <calor/model/graded_axis.hpp>
#include <calor/network/description.hpp>
#include <calor/network/nodes.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

// What an `Assembly` has been told, as plain data.
namespace calor::detail {

/// In place of a part's number, where there is none.
inline constexpr std::uint32_t no_part = 0x7fffffff;

/// What makes a part a node or a channel.
struct Fluid {
  double capacity = 0;  // J/K
  // The rest are of a channel.
  std::vector<Point<3>> route = {};
  ChannelFlow flow = {};                  // its input is numbered among the films
  double axial_conduction = 0;            // W m/K
  std::optional<std::size_t> inlet = {};  // among the spaces' inputs
  std::string upstream = {};              // or else a node or a channel
  bool is_upstream_a_node = false;
  std::uint32_t downstream = no_part;  // a node

  [[nodiscard]] bool is_channel() const { return !route.empty(); }
};

struct Part {
  /// A node with a shape, and a channel, are spaces.
  enum class Kind : unsigned char { solid, space, heater, node, spot };

  std::shared_ptr<const std::string> name;
  Kind kind = Kind::solid;
  std::uint32_t solid = 0;  // a solid's number among the solids
  DescribedMaterial material = {};
  std::function<AnisotropicMaterial(const Point<3>&)> material_at = {};  // in its place
  IndexRange boundaries = {};  // a space's, among the list's
  Region box = everywhere;     // a heater's
  std::optional<Fluid> fluid = {};
  std::optional<double> emissivity = {};  // a solid's own
  bool has_contact_law = false;
  // Meshing finds these.
  double size = 0;     // a volume, or the area that a space touches
  Region extent = {};  // holds the centres of a solid's cells

  [[nodiscard]] bool has_one_material() const {
    return material.variable.get() == nullptr && !material_at && !has_contact_law;
  }
  [[nodiscard]] bool is_node() const { return fluid && !fluid->is_channel(); }
  [[nodiscard]] bool is_channel() const { return fluid && fluid->is_channel(); }
  /// For messages.
  [[nodiscard]] const char* noun() const {
    if (fluid) return is_node() ? "a node" : "a channel";
    if (kind == Kind::solid) return "a solid";
    return kind == Kind::space ? "a space" : "a heater";
  }
};

struct Heater {
  std::uint32_t part = no_part;  // a solid or a box; none for a source that was given to the body
  DescribedSource term = {};     // its input is numbered among the heaters'
  bool is_in_watts = false;
};

struct PartContact {
  std::array<std::uint32_t, 2> between{};  // parts
  double resistance = 0;
  std::function<Tangent(double temperature)> law = {};
};

struct PartLink {
  std::uint32_t node = 0;  // parts
  std::uint32_t other = 0;
  double conductance = 0;  // W/K
};

/// A wish for finer cells.
struct Refined {
  std::uint32_t part = no_part;
  Region box = everywhere;  // if there is no part
  Grading grading = {};
};

struct PartList {
  std::vector<Part> parts;
  std::vector<std::uint32_t> by_name;  // the parts' numbers, in the order of their names
  std::vector<std::uint32_t> solids;
  std::vector<Figure> figures;  // a later one overwrites an earlier one
  std::vector<PartContact> contacts;
  std::vector<PartLink> links;
  double absolute_zero = -unbounded;  // if surfaces see each other
  std::vector<Refined> refinements;
  std::vector<Edges> boxes;  // which meshing finds: the blocks, and the rest of the coarsest
  std::vector<SurfacePart> boundaries;
  std::vector<Heater> heaters;
  std::vector<Input> space_inputs;
  std::vector<Input> heater_inputs;
  std::vector<Input> films;
  std::vector<std::shared_ptr<const std::string>> texts;  // that the inputs' names point to

  [[nodiscard]] const char* name_of(std::uint32_t part) const { return parts[part].name->c_str(); }

  [[nodiscard]] bool is(Part::Kind kind, std::uint32_t part) const {
    return part != no_part && parts[part].kind == kind;
  }
  [[nodiscard]] bool is_solid(std::uint32_t part) const { return is(Part::Kind::solid, part); }
  [[nodiscard]] bool is_space(std::uint32_t part) const { return is(Part::Kind::space, part); }

  [[nodiscard]] bool is_insulated(std::uint32_t space) const {
    return boundaries[parts[space].boundaries.begin].kind == BoundaryKind::insulated;
  }

  [[nodiscard]] std::uint32_t find(std::string_view name) const {
    const auto found = first_from(name);
    if (found != by_name.end() && *parts[*found].name == name) return *found;
    // A long list shows the names that are nearest in the alphabet.
    auto next = by_name.size() <= 16 ? by_name.begin()
                                     : found - std::min<std::ptrdiff_t>(found - by_name.begin(), 6);
    std::string names;
    std::size_t shown = 0;
    for (; next != by_name.end() && names.size() < 300; ++next, ++shown)
      names.append(shown == 0 ? "\"" : ", \"").append(*parts[*next].name).append("\"");
    fail("there is no part \"", name,
         parts.empty() ? "\", and none has been added" : "\"; the parts are ", names.c_str(),
         shown < parts.size() ? Message{" and ", parts.size() - shown, " more"}.c_str() : "");
  }

  /// `what` is the call that needs one.
  [[nodiscard]] std::uint32_t find_solid(std::string_view name, const char* what) const {
    const std::uint32_t part = find(name);
    if (!is_solid(part)) fail(what, " needs a solid, but \"", name, "\" is ", parts[part].noun());
    return part;
  }

  [[nodiscard]] bool radiates(std::uint32_t part) const {
    return is_space(part) && boundaries[parts[part].boundaries.end - 1].is_mutual();
  }

  /// The input that is a space's temperature, if it has one.
  [[nodiscard]] std::optional<std::size_t> temperature_of(std::uint32_t space) const {
    for (std::size_t i = parts[space].boundaries.begin; i < parts[space].boundaries.end; ++i) {
      if (boundaries[i].draws()) return boundaries[i].input;
    }
    return {};
  }

  [[nodiscard]] bool is_linked(std::uint32_t part) const {
    return std::any_of(links.begin(), links.end(), [part](const PartLink& link) {
      return link.node == part || link.other == part;
    });
  }

  /// The solid at a point or on whose surface it lies, or else the space, if there is any.
  [[nodiscard]] std::uint32_t part_at(const Point<3>& point, double slack) const {
    for (std::size_t i = figures.size(); i-- > 0;) {
      if (figures[i].contains(point, is_solid(figures[i].part) ? slack : -slack))
        return figures[i].part;
    }
    return no_part;
  }

  void require_new(std::string_view name) const {
    if (name.empty()) fail("the name of a part must not be empty");
    if (const auto found = first_from(name); found != by_name.end() && *parts[*found].name == name)
      fail("there is a part \"", name,
           "\" already; choose another name, or call extend to give it more room");
  }

  /// The name must be new.
  std::uint32_t add(std::string_view name, Part part) {
    const auto number = static_cast<std::uint32_t>(parts.size());
    const auto place = first_from(name);
    part.name = std::make_shared<const std::string>(name);
    if (part.kind == Part::Kind::solid) {
      part.solid = static_cast<std::uint32_t>(solids.size());
      solids.push_back(number);
    }
    parts.push_back(std::move(part));
    by_name.insert(place, number);
    return number;
  }

  /// Text that lives as long as any copy of this list.
  const char* kept(const char* what, std::string_view name) {
    std::string text = std::string{what}.append(" \"").append(name).append("\"");
    return texts.emplace_back(std::make_shared<const std::string>(std::move(text)))->c_str();
  }

  template <std::size_t Dim, class Value>
  void add_heater(std::uint32_t part, const Value& value, const char* name, bool is_in_watts) {
    Heater heater{part, {}, is_in_watts};
    std::size_t input = heater_inputs.size();
    describe_source(value, input, heater.term);
    if constexpr (is_exchange<Value>) {
      describe_input<Dim>(heater_inputs.emplace_back(), value.value, name, -unbounded);
    } else if constexpr (!is_of_temperature<Value>) {
      describe_input<Dim>(heater_inputs.emplace_back(), value, name, -unbounded);
    }
    heaters.push_back(std::move(heater));
  }

 private:
  [[nodiscard]] std::vector<std::uint32_t>::const_iterator first_from(std::string_view name) const {
    return std::partition_point(by_name.begin(), by_name.end(),
                                [&](std::uint32_t part) { return *parts[part].name < name; });
  }
};

/// Of the parts of one kind, over the MPI ranks that share the meshing.
inline void add_up_sizes(const Window& share, PartList& list, Part::Kind kind) {
  std::vector<double> sizes(list.parts.size());
  for (std::size_t i = 0; i < sizes.size(); ++i) sizes[i] = list.parts[i].size;
  share.add_up(sizes);
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    if (list.parts[i].kind == kind) list.parts[i].size = sizes[i];
  }
}

}  // namespace calor::detail
