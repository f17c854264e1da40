#pragma once

#include <calor/core/point.hpp>
#include <calor/core/samples.hpp>

#include <cstddef>
#include <iterator>
#include <tuple>
#include <type_traits>
#include <utility>
#include <vector>

// Other libraries' arrays, known by their members, so that none of those libraries is included.
namespace calor::detail {

template <class Type>
concept XtensorArray = requires(const Type& array) {
  array.dimension();
  array.shape();
};

template <class Type>
concept EigenArray = requires(const Type& array) {
  array.rows();
  array.cols();
  array.eval();
};

template <class Type>
concept EigenTensor = requires(const Type& array) {
  Type::NumIndices;
  array.dimensions();
};

template <EigenTensor Tensor, std::size_t Dim>
auto entry_of(const Tensor& tensor, const CellIndex<Dim>& cell) {
  return std::apply(
      [&](auto... index) { return tensor(static_cast<typename Tensor::Index>(index)...); }, cell);
}

/// `double[3][4]`, or a vector of vectors.
template <class Type, std::size_t Depth>
constexpr bool is_nested_range() {
  if constexpr (Depth == 1) {
    return NumberRange<Type>;
  } else if constexpr (requires(const Type& range) { std::begin(range); }) {
    using Row = std::remove_cvref_t<decltype(*std::begin(std::declval<const Type&>()))>;
    return is_nested_range<Row, Depth - 1>();
  } else {
    return false;
  }
}

template <class Type, std::size_t Dim>
concept CellArray = XtensorArray<Type> || EigenArray<Type> || EigenTensor<Type> ||
                    NumberRange<Type> || is_nested_range<Type, Dim>();

/// The cells of a view or an expression whose library names no array to hold them. It reads as an
/// xtensor array.
class CopiedCells {
 public:
  template <class Array>
    requires XtensorArray<Array> || EigenTensor<Array> || NumberRange<Array>
  explicit CopiedCells(const Array& array) {
    const auto keep = [&](const auto& value) { values_.push_back(static_cast<double>(value)); };
    if constexpr (XtensorArray<Array>) {
      for (const auto extent : array.shape()) shape_.push_back(static_cast<std::size_t>(extent));
      std::vector<std::size_t> index(shape_.size());
      for (std::size_t left = array.size(); left > 0; --left) {
        keep(array.element(index.begin(), index.end()));
        for (std::size_t axis = index.size(); axis-- > 0 && ++index[axis] == shape_[axis];)
          index[axis] = 0;
      }
    } else if constexpr (EigenTensor<Array>) {
      CellIndex<static_cast<std::size_t>(Array::NumIndices)> shape{};
      for (std::size_t axis = 0; axis < shape.size(); ++axis) {
        shape[axis] = static_cast<std::size_t>(array.dimensions()[axis]);
        shape_.push_back(shape[axis]);
      }
      for_each_index(shape, [&](const auto& cell, std::size_t) { keep(entry_of(array, cell)); });
    } else {
      for (const auto& value : array) keep(value);
      shape_.push_back(values_.size());
    }
  }

  [[nodiscard]] std::size_t dimension() const { return shape_.size(); }
  [[nodiscard]] const std::vector<std::size_t>& shape() const { return shape_; }
  [[nodiscard]] std::size_t size() const { return values_.size(); }
  [[nodiscard]] auto begin() const { return values_.begin(); }
  [[nodiscard]] auto end() const { return values_.end(); }

  template <class Iterator>
  [[nodiscard]] double element(Iterator index, Iterator /*last*/) const {
    std::size_t flat = 0;
    for (const std::size_t extent : shape_) flat = flat * extent + *index++;
    return values_[flat];
  }

 private:
  std::vector<std::size_t> shape_;
  std::vector<double> values_;
};

template <class Type>
auto owning_type() {
  // A container can be swapped, and a span or a map of a tensor cannot.
  constexpr bool can_swap = requires(Type& array) { array.swap(array); };
  if constexpr (XtensorArray<Type> && requires { typename Type::temporary_type; }) {
    return std::type_identity<typename Type::temporary_type>{};
  } else if constexpr (EigenArray<Type> && requires { typename Type::PlainObject; }) {
    return std::type_identity<typename Type::PlainObject>{};
  } else if constexpr (XtensorArray<Type> ||
                       (!can_swap && (EigenTensor<Type> || NumberRange<Type>))) {
    return std::type_identity<CopiedCells>{};
  } else {
    return std::type_identity<Type>{};
  }
}

/// `Type`, or if that may refer to cells elsewhere, an array that holds a copy of them.
template <class Type>
using Owning = typename decltype(owning_type<Type>())::type;

}  // namespace calor::detail
