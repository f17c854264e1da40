#pragma once

#include <calor/core/error.hpp>

namespace calor::detail {

/// A value or none, for types whose default is cheap: an empty one holds that. It compiles a few
/// functions for each type, where `std::optional` compiles some thirty.
template <class Value>
class Maybe {
 public:
  Maybe() = default;
  constexpr Maybe(Value value) : value_(static_cast<Value&&>(value)), is_set_{true} {}

  constexpr explicit operator bool() const { return is_set_; }
  [[nodiscard]] constexpr bool has_value() const { return is_set_; }
  [[nodiscard]] constexpr bool holds(const Value& value) const {
    return is_set_ && value_ == value;
  }
  constexpr void reset() { *this = {}; }

#ifdef _GLIBCXX_ASSERTIONS
#define CALOR_CHECKED_VALUE (is_set_ ? void() : stop(), value_)
#else
#define CALOR_CHECKED_VALUE value_
#endif
  constexpr Value& operator*() { return CALOR_CHECKED_VALUE; }
  constexpr const Value& operator*() const { return CALOR_CHECKED_VALUE; }
  constexpr Value* operator->() { return &CALOR_CHECKED_VALUE; }
  constexpr const Value* operator->() const { return &CALOR_CHECKED_VALUE; }
#undef CALOR_CHECKED_VALUE

  [[nodiscard]] constexpr Value value_or(Value other) const { return is_set_ ? value_ : other; }

 private:
  Value value_{};
  bool is_set_ = false;
};

}  // namespace calor::detail
