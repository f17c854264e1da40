#pragma once

#include <calor/core/point.hpp>
#include <calor/kernels/machine/buffer.hpp>
#include <calor/network/read_field.hpp>

#include <cstddef>
#include <iterator>
#include <memory>
#include <tuple>
#include <utility>

// The only place that names xtensor's headers, which moved in release 0.26.
#if __has_include(<xtensor/containers/xtensor.hpp>)
#include <xtensor/containers/xtensor.hpp>
#define CALOR_XTENSOR_VIEWS <xtensor/views/xview.hpp>
#else
#include <xtensor/xtensor.hpp>
// NOLINTNEXTLINE(*-macro-parentheses): it names a header
#define CALOR_XTENSOR_VIEWS <xtensor/xview.hpp>
#endif

namespace calor::detail {

/// A buffer as xtensor's storage, read-only even through a view that is not const. It refers to
/// the buffer and not to its present memory, so it stays current when the buffer is swapped.
template <class Real>
class ReadOnlyCells {
 public:
  using value_type = Real;
  using allocator_type = std::allocator<Real>;
  using size_type = std::size_t;
  using difference_type = std::ptrdiff_t;
  using reference = const Real&;
  using const_reference = reference;
  using pointer = const Real*;
  using const_pointer = pointer;
  using iterator = pointer;
  using const_iterator = pointer;
  using reverse_iterator = std::reverse_iterator<pointer>;
  using const_reverse_iterator = reverse_iterator;

  /// `network` is given if the part is the coarsest block of a body that `needs_its_blocks`.
  ReadOnlyCells(const Buffer<Real>& cells, IndexRange part, const Network* network = nullptr)
      : cells_{&cells}, part_{part}, network_{network} {}

  /// A copy of all of them, if it has a network.
  [[nodiscard]] std::shared_ptr<const BlockFields> blocks() const {
    if (network_ == nullptr) return nullptr;
    return std::make_shared<const BlockFields>(block_fields_of<Real>(*network_, *cells_));
  }

  [[nodiscard]] size_type size() const { return part_.end - part_.begin; }
  [[nodiscard]] bool empty() const { return size() == 0; }
  [[nodiscard]] pointer data() const { return cells_->data() + part_.begin; }
  [[nodiscard]] reference operator[](size_type cell) const { return data()[cell]; }
  [[nodiscard]] reference front() const { return data()[0]; }
  [[nodiscard]] reference back() const { return data()[size() - 1]; }

  [[nodiscard]] iterator begin() const { return data(); }
  [[nodiscard]] iterator end() const { return data() + size(); }
  [[nodiscard]] iterator cbegin() const { return begin(); }
  [[nodiscard]] iterator cend() const { return end(); }
  [[nodiscard]] reverse_iterator rbegin() const { return reverse_iterator{end()}; }
  [[nodiscard]] reverse_iterator rend() const { return reverse_iterator{begin()}; }
  [[nodiscard]] reverse_iterator crbegin() const { return rbegin(); }
  [[nodiscard]] reverse_iterator crend() const { return rend(); }

  /// xtensor calls this when a view is given its shape.
  void resize(size_type count) const {
    if (count != size()) fail("a view of ", size(), " cells cannot be resized to ", count);
  }

 private:
  const Buffer<Real>* cells_;
  IndexRange part_;
  const Network* network_;
};

/// The storage of a copy of a `Body`'s field. It keeps the finer blocks, so that it can start a
/// run.
template <class Real>
class KeptCells : public xt::uvector<Real> {
 public:
  using xt::uvector<Real>::uvector;

  [[nodiscard]] std::shared_ptr<const BlockFields> blocks() const { return blocks_; }
  void keep(std::shared_ptr<const BlockFields> blocks) { blocks_ = std::move(blocks); }

 private:
  std::shared_ptr<const BlockFields> blocks_;
};

template <class Real, std::size_t Dim>
using CellView = xt::xtensor_adaptor<ReadOnlyCells<Real>, Dim, xt::layout_type::row_major>;

/// `grid` is anything with a shape. For a `Body` it also says which block is meant.
template <class Real, class GridType>
auto view_of(const Buffer<Real>& cells, const GridType& grid) {
  const auto shape = grid.shape();
  std::size_t first = 0;
  const Network* network = nullptr;
  if constexpr (GridOfParts<GridType>) {
    first = block_of(grid).first;
    if (first == 0 && needs_its_blocks(*network_of(grid))) network = network_of(grid).get();
  }
  return CellView<Real, std::tuple_size_v<decltype(shape)>>{
      ReadOnlyCells<Real>{cells, {first, first + count_of(shape)}, network}, shape};
}

template <class Real, class GridType>
auto copy_of(const Buffer<Real>& cells, const GridType& grid) {
  constexpr std::size_t dimension = std::tuple_size_v<decltype(grid.shape())>;
  const auto view = view_of(cells, grid);
  if constexpr (GridOfParts<GridType>) {
    xt::xtensor_container<KeptCells<Real>, dimension, xt::layout_type::row_major> copy = view;
    copy.storage().keep(view.storage().blocks());
    return copy;
  } else {
    return xt::xtensor<Real, dimension>(view);
  }
}

}  // namespace calor::detail

/// Results that xtensor derives from a view, such as a sorted copy, get ordinary storage.
template <class Real>
struct xt::temporary_container<calor::detail::ReadOnlyCells<Real>> {
  using type = xt::uvector<Real>;
};
