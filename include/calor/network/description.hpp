#pragma once

#include <calor/core/interval.hpp>
#include <calor/core/tuples.hpp>
#include <calor/kernels/machine/window.hpp>
#include <calor/model/conduction.hpp>
#include <calor/network/inputs.hpp>
#include <calor/network/mesh.hpp>
#include <calor/network/network.hpp>
#include <calor/network/signals.hpp>
#include <calor/network/surface.hpp>

#include <array>
#include <concepts>
#include <cstddef>
#include <functional>
#include <utility>
#include <vector>

// Reads a body through the user's types. All that follows reads plain data.
namespace calor::detail {

/// A part of a face's boundary, and where on the face it acts.
struct BoundaryPart : SurfacePart {
  /// A patch that the part lies inside of, or outside of.
  struct Clip {
    Region patch;
    bool is_inside = true;
  };

  Face face{};
  std::vector<Clip> clips;
};

struct DescribedMaterial {
  AnisotropicMaterial constant;
  OptionalMaterial variable = {};
};

struct DescribedSource {
  Region region = everywhere;
  Source source = {};   // with no runs yet
  double strength = 1;  // on the cells' volumes
};

struct Description {
  Mesh mesh;
  Window window;
  std::vector<Input> inputs = {};
  std::vector<BoundaryPart> parts = {};
  std::vector<DescribedSource> sources = {};
  std::vector<Input> films = {};  // the parts' `film_input` numbers these

  /// One of these four says what the cells are made of. The last three refer to the model.
  DescribedMaterial material = {};
  std::function<long long(const Point<3>&)> choose = {};  // one of `materials`
  std::function<AnisotropicMaterial(const Point<3>&)> material_at = {};
  const Layers* layers = nullptr;
  std::vector<DescribedMaterial> materials = {};
  std::size_t layer_splits = 1;  // the cells of the mesh in each cell of the layers
};

template <AnyMaterial Type>
DescribedMaterial described(const Type& material) {
  if constexpr (is_variable<Type>) {
    return {{}, OptionalMaterial{erased(material)}};
  } else if constexpr (std::same_as<Type, Material>) {
    const double k = material.conductivity;
    return {{{k, k, k}, material.density, material.specific_heat}};
  } else {
    return {material};
  }
}

template <std::size_t Dim, class Type>
void describe_medium(const Type& medium, Description& body) {
  if constexpr (is_composite<Type>) {
    for_each_in(medium.materials,
                [&](const auto& each, std::size_t) { body.materials.push_back(described(each)); });
    body.choose = [&medium](const Point<3>& point) {
      return static_cast<long long>(medium.choose(with_axes<Dim>(point)));
    };
  } else if constexpr (AnyMaterial<Type>) {
    body.material = described(medium);
  } else if constexpr (std::same_as<Type, Layers>) {
    body.layers = &medium;
  } else {
    body.material_at = [&medium](const Point<3>& point) {
      return described(medium(with_axes<Dim>(point))).constant;
    };
  }
}

/// `clips` are the patches around the boundary, and `input` is the number of the next input.
template <std::size_t Dim, Boundary Type>
void describe_boundary([[maybe_unused]] const Type& boundary, [[maybe_unused]] Face face,
                       [[maybe_unused]] std::vector<BoundaryPart::Clip>& clips,
                       [[maybe_unused]] std::size_t& input,
                       [[maybe_unused]] std::vector<BoundaryPart>& parts,
                       [[maybe_unused]] std::vector<Input>& films) {
  if constexpr (BoundaryPair<Type>) {
    if constexpr (is_patch<Type>) {
      clips.push_back({everywhere});
      for (std::size_t i = 0; i < boundary.low.size(); ++i)
        clips.back().patch[i < axis_of(face) ? i : i + 1] = {boundary.low[i], boundary.high[i]};
    }
    describe_boundary<Dim>(boundary.first, face, clips, input, parts, films);
    if constexpr (is_patch<Type>) clips.back().is_inside = false;
    describe_boundary<Dim>(boundary.second, face, clips, input, parts, films);
    if constexpr (is_patch<Type>) clips.pop_back();
  } else if constexpr (!std::same_as<Type, Insulated>) {
    BoundaryPart part{surface_part(boundary), face, clips};
    if constexpr (DrivenBoundary<Type>) part.input = input++;
    if constexpr (VaryingFilm<Type>) {
      part.film_input = films.size();
      describe_input<Dim>(films.emplace_back(), boundary.coefficient, "a convection coefficient",
                          0);
      films.back().is_film = true;
    }
    parts.push_back(std::move(part));
  }
}

/// `input` is the number of the next input.
template <class Value>
void describe_source([[maybe_unused]] const Value& value, std::size_t& input,
                     DescribedSource& term) {
  if constexpr (is_of_temperature<Value>) {
    constexpr bool is_timed = !FunctionOfTime<decltype(value.function)>;
    term.source.is_timed = is_timed;
    term.source.law = [value](double temperature, [[maybe_unused]] double time, double blur) {
      if constexpr (is_timed) {
        const OfTemperature now{[&](double at) { return value.function(at, time); }};
        return tangent_of(now, temperature, "a source", 1, blur);
      } else {
        return tangent_of(value, temperature, "a source", 1, blur);
      }
    };
  } else {
    term.source.input = input++;
  }
  if constexpr (is_exchange<Value>) {
    term.source.is_exchange = true;
    term.strength = value.coefficient;
  }
}

/// It refers to the model. `window` is the whole grid, or an MPI rank's share of it.
template <ConductionModel Model>
Description description_of(const Model& model, const Window& window) {
  Description body{Mesh{model.grid(), Model::periodic}, window};
  body.inputs = inputs_of(model);
  describe_medium<Model::dimension>(model.material(), body);
  body.parts.reserve(2 * Model::dimension);
  std::vector<BoundaryPart::Clip> clips;
  std::size_t input = 0;
  for_each_boundary(model, [&](Face face, const auto& boundary) {
    describe_boundary<Model::dimension>(boundary, face, clips, input, body.parts, body.films);
  });
  for_each_source_term(model, [&]<class Term>([[maybe_unused]] const Term& term, std::size_t) {
    describe_source(term.value, input, body.sources.emplace_back());
    if constexpr (!is_everywhere<Term>) {
      for (std::size_t axis = 0; axis < Model::dimension; ++axis)
        body.sources.back().region[axis] = {term.low[axis], term.high[axis]};
    }
  });
  return body;
}

/// A model as the engines take it. A plant of streams has inputs, but no network.
struct Assembled {
  SharedNetwork network;
  std::vector<Input> inputs;
};

}  // namespace calor::detail
