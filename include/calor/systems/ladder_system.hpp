#pragma once

#include <calor/systems/ports.hpp>

#include <utility>

namespace calor {

/// A bar as a system. Its states are the cells' temperatures; it stores O(states) numbers, and a
/// frequency costs O(states).
class LadderSystem : public detail::StructuredSystem<LadderSystem> {
 public:
  static constexpr bool is_diffusive = true;

  LadderSystem(detail::Ladder ladder, detail::Ports ports)
      : StructuredSystem{std::move(ports)}, structure_{std::move(ladder)} {}

 private:
  friend StructuredSystem;
  friend detail::Access;

  detail::Ladder structure_;
};

}  // namespace calor
