#pragma once

#include <concepts>
#include <memory>
#include <utility>

// Small holders that let the classes around them keep their default copies.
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
    object_.swap(other.object_);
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
template <std::copy_constructible Value>
class Assignable {
 public:
  explicit Assignable(Value given) : value(std::move(given)) {}
  Assignable(const Assignable& other) : value(other.value) {}
  Assignable(Assignable&& other) noexcept : value(std::move(other.value)) {}
  Assignable& operator=(Assignable other) noexcept {
    std::destroy_at(&value);
    std::construct_at(&value, std::move(other.value));
    return *this;
  }
  ~Assignable() { value.~Value(); }

  const Value& operator*() const { return value; }

 private:
  union {
    Value value;
  };
};

/// Refers to a function of no arguments, without copying it or allocating.
class ActionRef {
 public:
  template <std::invocable Action>
  ActionRef(const Action& action)
      : action_{&action}, call_{[](const void* any) { (*static_cast<const Action*>(any))(); }} {}

  void operator()() const { call_(action_); }

 private:
  const void* action_;
  void (*call_)(const void*);
};

}  // namespace calor::detail
