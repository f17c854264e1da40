#pragma once

#include <calor/core/checks.hpp>
#include <calor/kernels/machine/buffer.hpp>
#include <calor/model/initial_value.hpp>
#include <calor/network/network.hpp>

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <iterator>
#include <optional>
#include <utility>
#include <vector>

namespace calor::detail {

template <class GridType>
concept GridOfParts = requires(const GridType& grid) { grid.solid_in(grid.shape()); };

/// Fills a block of a field from any `InitialValue`, checking its shape and every value.
template <class Real, class GridType>
class InitialReader {
 public:
  /// `cells` has room for the block.
  InitialReader(const GridType& grid, const CellBlock<GridType::dimension>& block, Real* cells)
      : grid_{&grid}, block_{block}, cells_{cells}, count_{count_of(block.shape)} {}

  /// Empty unless the value that was read had a time.
  [[nodiscard]] std::optional<double> saved_time() const { return saved_time_; }

  /// Can be called once.
  template <class Initial>
  void read(const Initial& initial) {
    if constexpr (Number<Initial>) {
      while (next_ < count_) keep(static_cast<double>(initial));
    } else if constexpr (SavedValue<Initial>) {
      gap_marks_ = CutMark::altered;
      saved_time_ = read_saved(initial, grid_->shape(), block_, [&](double value) { keep(value); });
    } else if constexpr (XtensorArray<Initial>) {
      read_xtensor(initial);
    } else if constexpr (EigenTensor<Initial>) {
      read_tensor(initial);
    } else if constexpr (EigenArray<Initial>) {
      read_eigen(initial.eval());
    } else if constexpr (NumberRange<Initial>) {
      read_flat(initial);
    } else if constexpr (is_nested_range<Initial, dimension>()) {
      read_nested<0>(initial);
    } else if constexpr (std::same_as<Initial, ByPart>) {
      const std::vector<double> values = values_by_solid(*grid_, initial);
      for_each_in_block(block_, [&](const CellIndex<dimension>& cell) {
        keep(values[grid_->solid_in(cell).value_or(0)]);
      });
    } else {
      for_each_in_block(block_,
                        [&](const CellIndex<dimension>& cell) { keep(value_in(cell, initial)); });
    }
    if constexpr (has_voids) {
      for (const std::size_t number : gaps_) fill_gap(number);
      fill_voids();
    }
  }

 private:
  static constexpr std::size_t dimension = GridType::dimension;

  static constexpr bool has_voids = GridOfParts<GridType>;

  /// Of a cell of an assembly, in its network.
  [[nodiscard]] std::size_t flat_of(const CellIndex<dimension>& cell) const {
    return block_of(*grid_).flat_of(with_axes<3>(cell));
  }

  [[nodiscard]] CellIndex<dimension> cell_at(std::size_t number) const {
    auto cell = index_at(block_.shape, number);
    for (std::size_t axis = 0; axis < dimension; ++axis) cell[axis] += block_.first[axis];
    return cell;
  }

  [[nodiscard]] bool is_void([[maybe_unused]] std::size_t number) const {
    if constexpr (has_voids) {
      return grid_->is_void(cell_at(number));
    } else {
      return false;
    }
  }

  /// A cut cell takes the mean over the solid whose heat it stores, wherever its centre is.
  template <class Function>
  [[nodiscard]] double value_in(const CellIndex<dimension>& cell, const Function& initial) const {
    const auto at = [&](const auto& point) -> double {
      return call_checked([&] { return initial(point); },
                          [&] { return Message{"the initial value at ", point}; });
    };
    if constexpr (has_voids) {
      if (network_of(*grid_)->is_void(flat_of(cell))) return 0;
      const auto pieces = network_of(*grid_)->pieces_of(flat_of(cell));
      if (!pieces.empty()) {
        // By differences, so that an even temperature is kept to the bit.
        const double first = at(with_axes<dimension>(pieces.front().point));
        double rest = 0;
        for (const auto& piece : pieces.subspan(1))
          rest += piece.share * (at(with_axes<dimension>(piece.point)) - first);
        return first + rest;
      }
    }
    return at(grid_->centre(cell));
  }

  /// A cell whose centre lies in a space, or all but on its surface, may be given as a void is.
  /// In a saved field so may any cut cell, since release 0.2.0 made voids of some.
  [[nodiscard]] bool may_be_gap([[maybe_unused]] std::size_t number) const {
    if constexpr (has_voids) {
      const Network& network = *network_of(*grid_);
      const std::size_t flat = flat_of(cell_at(number));
      const auto shares = network.coarse_view.shares_of(flat);
      return network.has_mark(flat, gap_marks_) ||
             std::any_of(shares.begin(), shares.end(), [&](const CoarseView::Share& share) {
               return network.has_mark(share.flat, CutMark::altered);
             });
    } else {
      return false;
    }
  }

  /// With the value of the nearest cell of the same solid that has one.
  void fill_gap(std::size_t number) {
    const CellIndex<dimension> place = index_at(block_.shape, number);
    const auto solid = grid_->solid_in(cell_at(number));
    const std::size_t widest = *std::max_element(block_.shape.begin(), block_.shape.end());
    for (std::size_t reach = 1; reach < 2 * widest; reach *= 2) {
      CellBlock<dimension> nearby;
      for (std::size_t axis = 0; axis < dimension; ++axis) {
        nearby.first[axis] = place[axis] - std::min(place[axis], reach);
        nearby.shape[axis] =
            std::min(block_.shape[axis], place[axis] + reach + 1) - nearby.first[axis];
      }
      double least = unbounded;
      for_each_in_block(nearby, [&](const CellIndex<dimension>& other) {
        const std::size_t from = flat_index(block_.shape, other);
        double distance = 0;
        for (std::size_t axis = 0; axis < dimension; ++axis)
          distance += square(static_cast<double>(other[axis]) - static_cast<double>(place[axis]));
        if (distance >= least || grid_->solid_in(cell_at(from)) != solid ||
            std::binary_search(gaps_.begin(), gaps_.end(), from))
          return;
        least = distance;
        cells_[number] = cells_[from];
      });
      if (least < unbounded) return;
    }
    fail("the initial value must be finite, but is not in cell ",
         flat_index(grid_->shape(), cell_at(number)), " nor in any other of its solid");
  }

  /// The engines need a number there. One that occurs in the solids widens no range.
  void fill_voids() {
    std::size_t solid = 0;
    while (solid < count_ && is_void(solid)) ++solid;
    for (std::size_t number = 0; number < count_; ++number) {
      if (is_void(number)) cells_[number] = solid < count_ ? cells_[solid] : 0;
    }
  }

  /// Takes the block's next cell.
  void keep(double value) {
    if (!fits<Real>(value) && is_void(next_)) value = 0;
    if (!is_finite(value) && may_be_gap(next_)) {
      gaps_.push_back(next_);
      value = 0;
    }
    if (!fits<Real>(value)) {
      fail("the initial value must be finite in the field's precision, but is ", value, " in cell ",
           flat_index(grid_->shape(), cell_at(next_)));
    }
    cells_[next_++] = static_cast<Real>(value);
  }

  /// Takes the whole grid's next cell.
  template <class Value>
  void put(const Value& number) {
    if (count_ == grid_->cells() || block_.contains(index_at(grid_->shape(), offered_++)))
      keep(static_cast<double>(number));
  }

  template <class... Parts>
  [[noreturn]] void fail_shape(Parts... parts) const {
    fail("the initial array has the wrong shape: ", parts..., ", but the grid is ", grid_->shape(),
         ", which is ", grid_->cells(), " cells");
  }

  template <class Count>
  void require_extent(std::size_t axis, Count extent) const {
    if (static_cast<std::size_t>(extent) != grid_->shape()[axis]) {
      fail_shape("it has ", extent, " values along axis ", axis);
    }
  }

  template <class Count>
  void require_total(Count total) const {
    if (static_cast<std::size_t>(total) != grid_->cells()) fail_shape("it has ", total, " values");
  }

  template <class Range>
  void read_flat(const Range& range) {
    const auto count = static_cast<std::size_t>(std::distance(std::begin(range), std::end(range)));
    const bool is_by_stream = std::same_as<GridType, StreamLayout> && count == grid_->shape()[0];
    if (!is_by_stream) require_total(count);
    for (const auto& value : range) {
      for (std::size_t copies = grid_->cells() / count; copies > 0; --copies) put(value);
    }
  }

  template <std::size_t Level, class Range>
  void read_nested(const Range& range) {
    require_extent(Level, std::distance(std::begin(range), std::end(range)));
    for (const auto& part : range) {
      if constexpr (Level + 1 == dimension) {
        put(part);
      } else {
        read_nested<Level + 1>(part);
      }
    }
  }

  /// By index, which does not depend on the array's layout or on xtensor's default traversal.
  template <class Array>
  void read_xtensor(const Array& array) {
    if (array.dimension() == 1) return read_flat(array);
    if (array.dimension() != dimension) fail_shape("it has ", array.dimension(), " axes");
    std::size_t axis = 0;
    for (const auto extent : array.shape()) require_extent(axis++, extent);
    for_each_index(grid_->shape(), [&](const CellIndex<dimension>& cell, std::size_t) {
      put(array.element(cell.begin(), cell.end()));
    });
  }

  template <class Tensor>
  void read_tensor(const Tensor& tensor) {
    static_assert(Tensor::NumIndices == dimension,
                  "calor: an initial tensor needs the grid's axes");
    for (std::size_t axis = 0; axis < dimension; ++axis)
      require_extent(axis, tensor.dimensions()[axis]);
    for_each_index(grid_->shape(), [&](const CellIndex<dimension>& cell, std::size_t) {
      put(entry_of(tensor, cell));
    });
  }

  template <class Matrix>
  void read_eigen(const Matrix& matrix) {
    const bool is_vector = Matrix::IsVectorAtCompileTime ||
                           (dimension != 2 && (matrix.rows() == 1 || matrix.cols() == 1));
    if (is_vector) {
      require_total(matrix.size());
    } else if (dimension == 2) {
      require_extent(0, matrix.rows());
      require_extent(dimension - 1, matrix.cols());
    } else {
      fail_shape("it is a matrix of ", matrix.rows(), " by ", matrix.cols());
    }
    for (typename Matrix::Index row = 0; row < matrix.rows(); ++row) {
      for (typename Matrix::Index column = 0; column < matrix.cols(); ++column) {
        put(matrix(row, column));
      }
    }
  }

  const GridType* grid_;
  CellBlock<dimension> block_;
  Real* cells_;
  std::size_t count_;
  std::size_t next_ = 0;
  std::size_t offered_ = 0;
  std::optional<double> saved_time_;
  unsigned char gap_marks_ = CutMark::shifted;
  std::vector<std::size_t> gaps_;  // rising numbers in the block
};

}  // namespace calor::detail
