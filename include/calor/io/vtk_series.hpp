#pragma once

#include <calor/io/field_files.hpp>
#include <calor/io/formats/series_index.hpp>
#include <calor/io/schedule.hpp>

#include <filesystem>
#include <optional>
#include <string>
#include <utility>

namespace calor {

/// An observer that saves the field every `interval` seconds, as a time series for ParaView. The
/// index `run.pvd` lists the frames in the folder `run_frames`, and is whole after each of them.
///
/// If that index already lists frames from before the first one of this series, they are kept. So a
/// restarted run goes on with its series, and a run from the same start replaces it.
class VtkSeries {
 public:
  VtkSeries(std::filesystem::path path, double interval, std::string label = "temperature")
      : index_{std::move(path)}, label_{std::move(label)}, schedule_{interval} {
    detail::require_extension(index_.path(), ".pvd");
    detail::check_label(index_.path().stem().string());
    detail::check_array_label(label_);
  }

  /// Not copyable, since two copies would write over each other's frames.
  VtkSeries(VtkSeries&&) = default;
  VtkSeries& operator=(VtkSeries&&) = default;

  /// Adds a frame now, unless the last one is of this time.
  template <FieldSolution Run>
  void record(const Run& solution) {
    using Writer = detail::FieldWriter<Run>;
    const double time = solution.time();
    if (last_time_ && !detail::is_new_time(time, *last_time_)) return;
    const std::filesystem::path home = index_.path().parent_path();
    std::string frame;
    Writer::once(solution, [&] {
      if (!last_time_) index_.start_at(time);
      detail::make_folder(home / index_.folder());
      const detail::Network* const network = detail::parts_of(solution);
      frame = index_.next_frame(network != nullptr && network->body_blocks().size() > 1
                                    ? Writer::vtu_extension
                                    : Writer::vtk_extension);
    });
    save_vtk(home / Writer::shared(solution, frame), solution, label_);
    Writer::once(solution, [&] { index_.add(time, frame); });
    last_time_ = time;
  }

  template <FieldSolution Run>
  Pause observe(const Run& stepper, RunSpan run) {
    return schedule_.observe(stepper, run, *this);
  }

 private:
  detail::SeriesIndex index_;  // under MPI, only the first rank's is used
  std::string label_;
  detail::Schedule schedule_;
  std::optional<double> last_time_;
};

}  // namespace calor
