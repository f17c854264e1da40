#pragma once

#include <calor/core/compiler.hpp>

#include <memory>
#include <utility>

// Pointers that copy what they own, as C++26's std::polymorphic and std::indirect do. They let the
// classes around them keep their default copies, and moving one never throws.
namespace calor::detail {

/// Owns an object of any class derived from `Base`, or none, and copies it by its `clone()`.
template <class Base>
class Cloned {
 public:
  Cloned() = default;
  explicit Cloned(Base* owned) : object_{owned} {}
  Cloned(const Cloned& other) : object_{other ? other->clone() : nullptr} {}
  Cloned(Cloned&&) noexcept = default;
  Cloned& operator=(Cloned other) noexcept {
    object_ = std::move(other.object_);
    return *this;
  }

  explicit operator bool() const { return object_ != nullptr; }
  Base& operator*() { return *object_; }
  Base* operator->() { return object_.get(); }
  const Base* operator->() const { return object_.get(); }

 private:
  std::unique_ptr<Base> object_;
};

/// Makes a value assignable that can only be constructed, as one that holds a capturing lambda.
template <class Value>
class Assignable {
 public:
  explicit Assignable(Value given) : value_{std::make_unique<const Value>(std::move(given))} {}
  Assignable(const Assignable& other)
      : value_{other.value_ ? std::make_unique<const Value>(*other) : nullptr} {}
  Assignable(Assignable&&) noexcept = default;
  Assignable& operator=(Assignable other) noexcept {
    value_ = std::move(other.value_);
    return *this;
  }

  const Value& operator*() const { return *value_; }

 private:
  std::unique_ptr<const Value> value_;
};

}  // namespace calor::detail
