#pragma once

#include <calor/core/checks.hpp>
#include <calor/solve/observers.hpp>

#include <optional>

namespace calor::detail {

/// When a recorder records: at an interval from the first time that it sees, however the run is cut
/// into calls of `advance_to`.
class Schedule {
 public:
  explicit Schedule(double interval)
      : interval_{require_positive(interval, "an observer's interval (s)")} {}

  template <class Run, class Recorder>
  Pause observe(const Run& run, RunSpan span, Recorder& recorder) {
    if (!origin_) origin_ = run.time();
    return Every{interval_, [&](const Run&) { recorder.record(run); }}.observe(
        run, {*origin_, span.end});
  }

 private:
  double interval_;
  std::optional<double> origin_;
};

/// False for the time of the last record, which is not made twice.
inline bool is_new_time(double time, double last) {
  if (time < last) {
    fail("cannot record t = ", time, " s after t = ", last, " s; each run needs its own recorder");
  }
  return time > last;
}

}  // namespace calor::detail
