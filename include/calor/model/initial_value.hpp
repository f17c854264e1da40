#pragma once

#include <calor/core/checks.hpp>
#include <calor/core/point.hpp>
#include <calor/core/samples.hpp>
#include <calor/core/signal.hpp>
#include <calor/model/detail/array_kinds.hpp>
#include <calor/model/thermal_model.hpp>

#include <concepts>
#include <cstddef>
#include <initializer_list>
#include <iterator>
#include <memory>
#include <string>
#include <tuple>
#include <type_traits>
#include <utility>
#include <vector>

namespace calor {
namespace detail {

/// `SavedField`, which belongs to a later folder.
template <class Type>
concept SavedValue = requires { typename Type::ReadsItsOwnCells; };

struct BlockFields;

/// The `field()` of a refined body shows one block, and knows of the others.
template <class Type>
std::shared_ptr<const BlockFields> blocks_behind([[maybe_unused]] const Type& value) {
  if constexpr (requires { value.storage().blocks(); }) {
    return value.storage().blocks();
  } else {
    return nullptr;
  }
}

}  // namespace detail

/// A temperature for each solid of an assembly, by its name.
struct ByPart {
  using Start = std::pair<std::string, double>;

  ByPart(std::initializer_list<Start> list) : starts{list} {}
  explicit ByPart(std::vector<Start> list) : starts{std::move(list)} {}

  std::vector<Start> starts;
};

/// An array of another library is not one, even if its call operator takes a point as an index.
template <class Type, std::size_t Dim>
concept FunctionOfPlace = !requires(const Type& array) { array.size(); } &&
                          requires(const Type& function, Point<Dim> point) {
                            { function(point) } -> std::convertible_to<double>;
                          };

/// A number, `f(Point<Dim>)`, a `SavedField`, or an array: xtensor, Eigen or plain. An array has
/// the grid's shape, or is flat and in row-major order. A plant of streams has the shape (streams,
/// cells), and also takes one number for each stream. A `Body` also takes `ByPart`.
template <class Type, class Model>
concept InitialValue = Number<Type> || detail::CellArray<Type, detail::field_rank<Model>> ||
                       FunctionOfPlace<Type, Model::dimension> || detail::SavedValue<Type> ||
                       (std::same_as<Type, ByPart> && detail::MadeOfParts<Model>);

/// A state of a nonlinear model: a copy of anything that can be an initial value, and the time at
/// which the inputs are read.
template <std::copy_constructible Field>
struct About {
  explicit About(Field cells, double at_time = 0)
      : blocks{detail::blocks_behind(cells)},
        field(std::move(cells)),
        time{detail::require_finite(at_time, "the time of a state (s)")} {}

  std::shared_ptr<const detail::BlockFields> blocks;  // of a refined body
  detail::Owning<Field> field;                        // never a view
  double time;
};

}  // namespace calor
