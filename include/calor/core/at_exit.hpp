#pragma once

#include <utility>

namespace calor::detail {

/// Runs `action` when the scope ends, also by an exception.
template <class Action>
class AtExit {
 public:
  explicit AtExit(Action action) : action_{std::move(action)} {}
  AtExit(const AtExit&) = delete;
  AtExit& operator=(const AtExit&) = delete;
  ~AtExit() { action_(); }

 private:
  Action action_;
};

}  // namespace calor::detail
