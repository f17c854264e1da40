#pragma once

#include <calor/core/compiler.hpp>
#include <calor/core/message.hpp>

#include <atomic>
#include <cstdio>
#include <cstdlib>
#include <stdexcept>

namespace calor {

/// The one exception that calor throws. `what()` names the cause, the value and the remedy.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Receives an error's message in a build without exceptions. If it returns, the program aborts.
using ErrorHandler = void (*)(const char* message);

namespace detail {

#ifdef CALOR_BARE_METAL
// On a microcontroller, both stdio and abort() would link the heap.
inline void print_error(const char* /*message*/) {}
[[noreturn]] inline void stop() { __builtin_trap(); }
#else
inline void print_error(const char* message) {
  static_cast<void>(std::fprintf(stderr, "calor: %s\n", message));
}
[[noreturn]] inline void stop() { std::abort(); }
#endif

inline std::atomic<ErrorHandler>& error_handler() {
  static std::atomic<ErrorHandler> handler{print_error};
  return handler;
}

CALOR_LAZY
[[noreturn]] CALOR_COLD void report_error(const Message& message) {
#ifdef CALOR_HAS_EXCEPTIONS
  throw Error{message.c_str()};
#else
  error_handler().load()(message.c_str());
  stop();
#endif
}

#ifdef CALOR_COMPILED
extern template void report_error<void>(const Message&);
#endif

/// Reports an error whose message is `parts` joined. Reaching this in a constant expression is a
/// compile error that points at the failed check.
template <class... Parts>
[[noreturn]] CALOR_COLD void fail(Parts... parts) {
  Message message;
  (message.append(parts), ...);
  report_error(message);
}

}  // namespace detail

/// Replaces the handler and returns the previous one. `nullptr` restores the default, which prints
/// to stderr. A build with exceptions throws `Error` and never calls the handler.
inline ErrorHandler set_error_handler(ErrorHandler handler) {
  return detail::error_handler().exchange(handler != nullptr ? handler : detail::print_error);
}

}  // namespace calor
