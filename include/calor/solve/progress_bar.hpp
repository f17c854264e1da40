#pragma once

#include <calor/core/math.hpp>
#include <calor/core/message.hpp>
#include <calor/solve/observers.hpp>

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <cstdio>
#include <ostream>
#include <string_view>

#if __has_include(<unistd.h>)
#include <unistd.h>
#elif __has_include(<io.h>)
#include <io.h>
#endif

namespace calor {

namespace detail {

inline bool stderr_is_terminal() {
#if __has_include(<unistd.h>)
  return isatty(2) != 0;
#elif __has_include(<io.h>)
  return _isatty(2) != 0;
#else
  return false;
#endif
}

}  // namespace detail

/// An observer that shows how far a run is and how long it has left. It never changes the steps.
class ProgressBar {
 public:
  /// Draws on stderr if that is a terminal, once a run has lasted half a second.
  ProgressBar() : is_visible_{detail::stderr_is_terminal()}, delay_{0.5} {}

  /// Draws on `out` from the start.
  explicit ProgressBar(std::ostream& out) : out_{&out} {}

  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;

  /// Ends the line of a run that failed, so that the error starts on its own.
  ~ProgressBar() { end_line(); }

  template <class StepperType>
  Pause observe(const StepperType& stepper, RunSpan run) {
    if (!is_visible_) return {};
    const double now = stepper.time();
    const double wall = wall_seconds();
    if (now == run.start) {
      started_ = wall;
      looked_ = wall;
    }
    // Looking about ten times a second leaves long runs of steps for the fast path.
    if (wall - looked_ < redraw / 2) steps_ = std::min<std::size_t>(2 * steps_, 1U << 20U);
    looked_ = wall;
    const double elapsed = wall - started_;
    const bool is_done = now == run.end;
    if (elapsed >= delay_ && (is_done || !is_line_open_ || wall - drawn_ >= redraw)) {
      draw(is_done ? 1 : (now - run.start) / (run.end - run.start), now, elapsed);
      drawn_ = wall;
    }
    if (is_done) end_line();
    return {.steps = steps_};
  }

 private:
  static constexpr double redraw = 0.1;  // s

  template <class Wall = std::chrono::steady_clock>
  static double wall_seconds() {
    return std::chrono::duration<double>(Wall::now().time_since_epoch()).count();
  }

  void draw(double share, double time, double elapsed) {
    constexpr std::string_view track =
        "##############################..............................";
    constexpr std::size_t width = track.size() / 2;
    const auto filled = static_cast<std::size_t>(share * width);
    const double left = share > 0 ? std::min(elapsed * (1 - share) / share, 1e9) : 0;
    write(detail::Message{"\r[", track.substr(width - filled, width), "] ",
                          static_cast<int>(100 * share), "%  t = ", detail::Rounded{time}, " s  ",
                          std::lround(share < 1 ? left : elapsed),
                          share < 1 ? " s left" : " s in all", "        "}
              .c_str());
    is_line_open_ = true;
  }

  void end_line() {
    if (is_line_open_) write("\n");
    is_line_open_ = false;
  }

  void write(const char* text) {
    if (out_ != nullptr) {
      *out_ << text << std::flush;
    } else {
      static_cast<void>(std::fputs(text, stderr));
    }
  }

  std::ostream* out_ = nullptr;
  bool is_visible_ = true;
  bool is_line_open_ = false;
  double delay_ = 0;  // s
  std::size_t steps_ = 1;
  double started_ = 0;
  double looked_ = 0;
  double drawn_ = 0;
};

}  // namespace calor
