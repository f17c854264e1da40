#pragma once

#include <calor/assembly/body.hpp>
#include <calor/core/append.hpp>
#include <calor/core/relative.hpp>

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <vector>

namespace calor {

/// The time in s after a step in an input, from which on a mesh is to resolve the probes' response.
class ShortestTime {
 public:
  constexpr explicit ShortestTime(double seconds)
      : seconds_{detail::require_positive(seconds, "the shortest time (s)")} {}

  [[nodiscard]] constexpr double seconds() const { return seconds_; }

 private:
  double seconds_;
};

/// What follows `Relative` in `Assembly::mesh`, in any order: probes, and at will a `ShortestTime`
/// and a function that takes the progress.
template <class Type>
concept MeshWish = ProbeOrRange<Type> || std::same_as<Type, ShortestTime> ||
                   std::convertible_to<const Type&, ProgressReport>;

namespace detail {

/// It refers to the wishes.
template <std::size_t Dim, MeshWish... Wishes>
MeshGoal goal_of(Relative error, const Wishes&... wishes) {
  static_assert((ProbeOrRange<Wishes> || ...),
                "calor: mesh(Relative{...}) needs the probes that are to be right");
  MeshGoal goal{error.value(), {}, {}, {}};
  std::vector<QueriesOn> lists;
  std::size_t probes = 0;
  const auto take = [&]<class Wish>(const Wish& wish) {
    if constexpr (ProbeOrRange<Wish>) {
      for_each_probe([&](const auto&) { ++probes; }, wish);
      lists.emplace_back([&wish](const SharedNetwork& network) {
        return any_queries_of(BodyGrid<Dim>{network}, wish);
      });
    } else if constexpr (std::same_as<Wish, ShortestTime>) {
      goal.shortest_time = std::min(wish.seconds(), goal.shortest_time.value_or(unbounded));
    } else {
      goal.progress = wish;
    }
  };
  (take(wishes), ...);
  if (probes == 0) fail("mesh(Relative{...}) needs at least one probe, but the list is empty");
  goal.queries_on = [lists](const SharedNetwork& network) {
    std::vector<Query> queries;
    for (const QueriesOn& list : lists) append(queries, list(network));
    return queries;
  };
  return goal;
}

}  // namespace detail

}  // namespace calor
