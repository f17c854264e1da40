#pragma once

#include <calor/core/compiler.hpp>

#include <atomic>
#include <concepts>
#include <cstddef>
#include <memory>
#include <utility>

// Small holders that let the classes around them keep their default copies. Those with twins in
// the standard library compile in a fraction of their time, which every program would pay.
namespace calor::detail {

/// For numbers and pointers, without the tests of type that `std::swap` compiles for each.
template <class Value>
constexpr void swap_plain(Value& first, Value& second) noexcept {
  const Value kept = first;
  first = second;
  second = kept;
}

/// Owns an object of any class derived from `Base`, or none, and copies it by its `clone()`.
template <class Base>
class Cloned {
 public:
  Cloned() = default;
  explicit Cloned(Base* owned) : object_{owned} {}
  Cloned(const Cloned& other) : object_{other ? other->clone() : nullptr} {}
  Cloned(Cloned&& other) noexcept : object_{other.object_} { other.object_ = nullptr; }
  Cloned& operator=(Cloned other) noexcept {
    swap_plain(object_, other.object_);
    return *this;
  }
  ~Cloned() { delete object_; }

  explicit operator bool() const { return object_ != nullptr; }
  Base& operator*() { return *object_; }
  Base* operator->() { return object_; }
  const Base* operator->() const { return object_; }

 private:
  Base* object_ = nullptr;
};

/// Counts the owners of an object that derives from it, and lets the last one delete it.
class Owners {
 public:
  Owners() = default;
  Owners(const Owners&) = delete;
  Owners& operator=(const Owners&) = delete;

  static void join(Owners* owned) {
    if (owned != nullptr) ++owned->count_;
  }
  CALOR_APART static void leave(Owners* owned) noexcept {
    if (owned != nullptr && --owned->count_ == 0) delete owned;
  }

 protected:
  virtual ~Owners() = default;

 private:
  std::atomic<std::size_t> count_ = 1;
};

/// A constant object that its copies share, or none. The type may be incomplete.
template <class Value>
class Shared {
 public:
  Shared() = default;
  Shared(std::nullptr_t /*none*/) {}
  Shared(const Shared& other) : owners_{other.owners_}, value_{other.value_} {
    Owners::join(owners_);
  }
  Shared(Shared&& other) noexcept : owners_{other.owners_}, value_{other.value_} {
    other.owners_ = nullptr;
    other.value_ = nullptr;
  }
  Shared& operator=(const Shared& other) noexcept {
    if (this == &other) return *this;
    Owners::join(other.owners_);
    Owners* const before = owners_;
    owners_ = other.owners_;
    value_ = other.value_;
    Owners::leave(before);
    return *this;
  }
  ~Shared() { Owners::leave(owners_); }

  /// Makes a new object. It may be changed through the result until it is shared.
  template <class... Arguments>
  Value& emplace(Arguments&&... arguments) {
    struct Holder final : Owners {
      explicit Holder(Arguments&&... given) : value(static_cast<Arguments&&>(given)...) {}
      Value value;
    };
    auto* const holder = new Holder(static_cast<Arguments&&>(arguments)...);
    Owners::leave(owners_);
    owners_ = holder;
    value_ = &holder->value;
    return holder->value;
  }

  explicit operator bool() const { return value_ != nullptr; }
  [[nodiscard]] const Value* get() const { return value_; }
  const Value& operator*() const { return *value_; }
  const Value* operator->() const { return value_; }

 private:
  Owners* owners_ = nullptr;
  const Value* value_ = nullptr;
};

template <class Signature>
class Callback;

/// Its own copy of any function, or none.
template <class Result, class... Arguments>
class Callback<Result(Arguments...)> {
 public:
  Callback() = default;
  Callback(const Callback& other)
      : function_{other.function_ == nullptr ? nullptr : other.manage_(other.function_, true)},
        call_{other.call_},
        manage_{other.manage_} {}
  Callback(Callback&& other) noexcept
      : function_{other.function_}, call_{other.call_}, manage_{other.manage_} {
    other.function_ = nullptr;
  }
  Callback& operator=(Callback other) noexcept {
    swap_plain(function_, other.function_);
    call_ = other.call_;
    swap_plain(manage_, other.manage_);
    return *this;
  }
  ~Callback() {
    if (function_ != nullptr) manage_(function_, false);
  }

  template <class Function>
  void hold(const Function& function) {
    void* const copy = new Function(function);
    if (function_ != nullptr) manage_(function_, false);
    function_ = copy;
    call_ = call<Function>;
    manage_ = manage<Function>;
  }

  explicit operator bool() const { return function_ != nullptr; }
  Result operator()(Arguments... arguments) const { return call_(function_, arguments...); }

 private:
  using Manage = void* (*)(void*, bool);

  template <class Function>
  static Result call(const void* function, Arguments... arguments) {
    return (*static_cast<const Function*>(function))(arguments...);
  }

  /// Copies or deletes it.
  template <class Function>
  static void* manage(void* function, bool copies) {
    if (copies) return new Function(*static_cast<const Function*>(function));
    delete static_cast<Function*>(function);
    return nullptr;
  }

  void* function_ = nullptr;
  Result (*call_)(const void*, Arguments...) = nullptr;
  Manage manage_ = nullptr;
};

/// Makes a value assignable that can only be constructed, as one that holds a capturing lambda.
template <class Value>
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

/// Refers to a function that returns nothing, without copying it or allocating.
template <class... Arguments>
class ActionOn {
 public:
  template <class Action>
    requires requires(const Action& action, Arguments... arguments) { action(arguments...); }
  ActionOn(const Action& action) : action_{&action}, call_{call<Action>} {}

  void operator()(Arguments... arguments) const { call_(action_, arguments...); }

 private:
  template <class Action>
  static void call(const void* action, Arguments... arguments) {
    (*static_cast<const Action*>(action))(arguments...);
  }

  const void* action_;
  void (*call_)(const void*, Arguments...);
};

using ActionRef = ActionOn<>;

}  // namespace calor::detail
