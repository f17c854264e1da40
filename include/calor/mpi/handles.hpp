#pragma once

#include <calor/core/checks.hpp>
#include <calor/core/point.hpp>
#include <calor/mpi/team.hpp>

#include <mpi.h>

#include <array>
#include <cstddef>
#include <limits>
#include <utility>

namespace calor::detail {

/// Owns an object of MPI or of hypre, which `release` frees.
template <class Object>
class Handle {
 public:
  using Release = void (*)(Object&);

  Handle() = default;
  Handle(Object object, Release release) : object_{object}, release_{release} {}
  Handle(Handle&& other) noexcept
      : object_{other.object_}, release_{std::exchange(other.release_, nullptr)} {}
  Handle& operator=(Handle&& other) noexcept {
    std::swap(object_, other.object_);
    std::swap(release_, other.release_);
    return *this;
  }
  ~Handle() {
    if (release_ != nullptr && is_mpi_running()) release_(object_);
  }

  [[nodiscard]] Object get() const { return object_; }

 private:
  Object object_{};
  Release release_ = nullptr;
};

/// MPI and hypre count in `int`.
template <std::size_t Dim, class Integer = int>
std::array<Integer, Dim> as_integers(const CellIndex<Dim>& counts) {
  std::array<Integer, Dim> integers{};
  for (std::size_t axis = 0; axis < Dim; ++axis)
    integers[axis] = static_cast<Integer>(counts[axis]);
  return integers;
}

/// The datatype of one block of a row-major array.
template <class Real, std::size_t Dim>
Handle<MPI_Datatype> subarray(const CellIndex<Dim>& shape, const CellBlock<Dim>& block) {
  MPI_Datatype type{};
  MPI_Type_create_subarray(Dim, as_integers(shape).data(), as_integers(block.shape).data(),
                           as_integers(block.first).data(), MPI_ORDER_C,
                           sizeof(Real) == sizeof(float) ? MPI_FLOAT : MPI_DOUBLE, &type);
  MPI_Type_commit(&type);
  return {type, [](MPI_Datatype& owned) { MPI_Type_free(&owned); }};
}

}  // namespace calor::detail
