#pragma once

#include <calor/core/error.hpp>
#include <calor/core/math.hpp>

#include <mpi.h>

#include <array>
#include <cstddef>
#include <exception>
#include <limits>
#include <numeric>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace calor::detail {

/// An error that every rank is throwing.
class SharedError : public Error {
 public:
  using Error::Error;
};

/// MPI's objects may outlive `MPI_Finalize`, after which they must not be freed.
inline bool is_mpi_running() {
  int started = 0;
  int ended = 0;
  MPI_Initialized(&started);
  MPI_Finalized(&ended);
  return started != 0 && ended == 0;
}

/// The ranks of a communicator, and how they share an error.
///
/// Work that may fail runs in `together`, and within it each exchange of data starts with a vote on
/// whether all is well. A rank that fails votes at once. Whichever vote the others come to next is
/// that one, so all learn of it and none waits.
class Team {
 public:
  explicit Team(MPI_Comm communicator) : communicator_{communicator} {
    if (!is_mpi_running()) fail("calor::mpi works only between MPI_Init and MPI_Finalize");
    if (communicator == MPI_COMM_NULL) fail("the communicator is MPI_COMM_NULL");
    MPI_Comm_rank(communicator, &rank_);
    MPI_Comm_size(communicator, &size_);
  }

  [[nodiscard]] MPI_Comm communicator() const { return communicator_; }
  [[nodiscard]] std::size_t rank() const { return static_cast<std::size_t>(rank_); }
  [[nodiscard]] std::size_t size() const { return static_cast<std::size_t>(size_); }

  /// Runs `action` on every rank. If it throws on any, all throw the error of the rank with the
  /// least `progress`, which they take over. Without exceptions an error aborts the whole job.
  template <class Action>
  void together(const Action& action, [[maybe_unused]] std::size_t& progress) const {
#ifdef CALOR_HAS_EXCEPTIONS
    try {
      action();
    } catch (const SharedError&) {
      throw;
    } catch (const std::exception& cause) {
      std::throw_with_nested(SharedError{vote(cause.what(), progress)});
    } catch (...) {
      std::throw_with_nested(SharedError{vote("an exception of unknown type", progress)});
    }
    if (const std::string error = vote(nullptr, progress); !error.empty()) throw SharedError{error};
#else
    action();
#endif
  }

  template <class Action>
  void together(const Action& action) const {
    std::size_t progress = 0;
    together(action, progress);
  }

  /// Throws if another rank has failed.
  void check() const {
    together([] {});
  }

  void reduce_in_place(std::span<double> values, MPI_Op operation) const {
    check();
    MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE,
                  operation, communicator_);
  }

  template <std::size_t Count>
  [[nodiscard]] std::array<double, Count> reduce(std::array<double, Count> values,
                                                 MPI_Op operation) const {
    reduce_in_place(values, operation);
    return values;
  }

  [[nodiscard]] double largest(double value) const { return reduce<1>({value}, MPI_MAX)[0]; }
  [[nodiscard]] double sum(double value) const { return reduce<1>({value}, MPI_SUM)[0]; }

  /// Ranks that disagree on what to do would wait for each other for ever.
  void require_same(double value, const char* what) const {
    const auto [high, minus_low] = reduce<2>({value, -value}, MPI_MAX);
    if (high != -minus_low)
      fail(what, " must be the same on every rank, but is from ", -minus_low, " to ", high);
  }

  /// Rank 0 gets every rank's value, and the others nothing.
  template <class Value>
  [[nodiscard]] std::vector<Value> gather(const Value& value) const {
    std::vector<Value> values(rank_ == 0 ? size() : 0);
    check();
    MPI_Gather(&value, sizeof value, MPI_BYTE, values.data(), sizeof value, MPI_BYTE, 0,
               communicator_);
    return values;
  }

  /// Every rank gets all the ranks' lists, one after another.
  template <class Value>
  [[nodiscard]] std::vector<Value> joined(const std::vector<Value>& list) const {
    const double total = sum(static_cast<double>(list.size() * sizeof(Value)));
    if (total > std::numeric_limits<int>::max())
      fail("the ranks cannot share a list of ", total, " bytes");
    const int own_bytes = static_cast<int>(list.size() * sizeof(Value));
    std::vector<int> bytes(size());
    std::vector<int> starts(size());
    std::vector<Value> all(static_cast<std::size_t>(total) / sizeof(Value));
    check();
    MPI_Allgather(&own_bytes, 1, MPI_INT, bytes.data(), 1, MPI_INT, communicator_);
    std::exclusive_scan(bytes.begin(), bytes.end(), starts.begin(), 0);
    MPI_Allgatherv(list.data(), own_bytes, MPI_BYTE, all.data(), bytes.data(), starts.data(),
                   MPI_BYTE, communicator_);
    return all;
  }

  [[nodiscard]] std::string from_first_rank(std::string text) const {
    check();
    return broadcast(std::move(text), 0);
  }

 private:
  [[nodiscard]] std::string broadcast(std::string text, int sender) const {
    int length = static_cast<int>(text.size());
    MPI_Bcast(&length, 1, MPI_INT, sender, communicator_);
    text.resize(static_cast<std::size_t>(length));
    MPI_Bcast(text.data(), length, MPI_CHAR, sender, communicator_);
    return text;
  }

  /// Returns the error that wins, or nothing. It names its rank, unless every rank has failed.
  std::string vote(const char* failure, std::size_t& progress) const {
    constexpr long long none = std::numeric_limits<long long>::max();
    std::array<long long, 2> least{none, 0};
    if (failure != nullptr) least = {static_cast<long long>(progress) * size_ + rank_, 1};
    MPI_Allreduce(MPI_IN_PLACE, least.data(), 2, MPI_LONG_LONG, MPI_MIN, communicator_);
    if (least[0] == none) return {};
    progress = static_cast<std::size_t>(least[0] / size_);
    const auto sender = static_cast<int>(least[0] % size_);
    const std::string error = broadcast(failure != nullptr ? failure : "", sender);
    return least[1] == 1 && !error.empty() ? error
                                           : error + " (on rank " + std::to_string(sender) + ")";
  }

  MPI_Comm communicator_;
  int rank_ = 0;
  int size_ = 1;
};

}  // namespace calor::detail
