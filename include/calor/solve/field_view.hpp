#pragma once

#include <calor/core/point.hpp>
#include <calor/kernels/machine/buffer.hpp>

#include <cstddef>
#include <iterator>
#include <memory>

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

  explicit ReadOnlyCells(const Buffer<Real>& cells) : cells_{&cells} {}

  [[nodiscard]] size_type size() const { return cells_->size(); }
  [[nodiscard]] bool empty() const { return cells_->empty(); }
  [[nodiscard]] pointer data() const { return cells_->data(); }
  [[nodiscard]] reference operator[](size_type cell) const { return (*cells_)[cell]; }
  [[nodiscard]] reference front() const { return cells_->front(); }
  [[nodiscard]] reference back() const { return cells_->back(); }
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
};

template <class Real, std::size_t Dim>
auto view_of(const Buffer<Real>& cells, const CellIndex<Dim>& shape) {
  return xt::xtensor_adaptor<ReadOnlyCells<Real>, Dim, xt::layout_type::row_major>{
      ReadOnlyCells<Real>{cells}, shape};
}

template <class Real, std::size_t Dim>
xt::xtensor<Real, Dim> copy_of(const Buffer<Real>& cells, const CellIndex<Dim>& shape) {
  return view_of(cells, shape);
}

}  // namespace calor::detail

/// Results that xtensor derives from a view, such as a sorted copy, get ordinary storage.
template <class Real>
struct xt::temporary_container<calor::detail::ReadOnlyCells<Real>> {
  using type = xt::uvector<Real>;
};
