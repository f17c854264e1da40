#pragma once

#include <calor/io/field_files.hpp>
#include <calor/io/schedule.hpp>

#include <charconv>
#include <cstddef>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <string>
#include <string_view>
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
      : path_{std::move(path)}, label_{std::move(label)}, schedule_{interval} {
    detail::require_extension(path_, ".pvd");
    detail::check_label(path_.stem().string());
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
    if (!detail::is_new_time(time, last_time_)) return;
    Writer::everywhere(solution, [&] {
      if (!detail::is_finite(last_time_)) keep_frames_before(time);
    });
    const std::string folder = path_.stem().string() + "_frames";
    const std::string frame = folder + "/" + std::to_string(frames_) + Writer::vtk_extension;
    Writer::once(solution, [&] {
      detail::make_folder(path_.parent_path() / folder);
      // An old index must not give an old time to the frame that is about to be replaced.
      if (!detail::is_finite(last_time_)) save_index(entries_);
    });
    save_vtk(path_.parent_path() / frame, solution, label_);
    std::string entries = entries_;
    detail::append(entries, entry_start, time, "\" file=", detail::xml_attribute(frame), "/>\n");
    Writer::once(solution, [&] { save_index(entries); });
    entries_ = std::move(entries);
    ++frames_;
    last_time_ = time;
  }

  template <FieldSolution Run>
  Pause observe(const Run& stepper, RunSpan run) {
    return schedule_.observe(stepper, run, *this);
  }

 private:
  static constexpr std::string_view entry_start = "<DataSet timestep=\"";

  void save_index(const std::string& entries) const {
    detail::save_text(path_, detail::vtk_opening("Collection") + "<Collection>\n" + entries +
                                 "</Collection>\n</VTKFile>\n");
  }

  /// Entry n must be frame n, or the next frame could replace one that is kept.
  void keep_frames_before(double time) {
    entries_.clear();
    frames_ = 0;
    std::ostringstream contents;
    contents << std::ifstream{path_}.rdbuf();
    const std::string index = std::move(contents).str();
    const auto refuse = [&] {
      detail::fail("cannot go on with the series \"", path_.string().c_str(),
                   "\": it is not an index as calor writes it. Remove it, or choose another name");
    };
    if (!index.empty() && index.find("</Collection>") == std::string::npos) refuse();
    for (std::size_t at = 0; (at = index.find("<DataSet", at)) != std::string::npos; ++at) {
      const std::string entry = index.substr(at, index.find('>', at) + 1 - at);
      if (!entry.starts_with(entry_start) || !entry.ends_with("/>")) refuse();
      double earlier = detail::infinity;
      std::from_chars(&entry[entry_start.size()], &entry.back(), earlier);
      if (!detail::is_finite(earlier)) refuse();
      if (earlier >= time || detail::is_same_time(earlier, time, 0)) return;
      if (entry.find("_frames/" + std::to_string(frames_) + '.') == std::string::npos) refuse();
      entries_ += entry + '\n';
      ++frames_;
    }
  }

  std::filesystem::path path_;
  std::string label_;
  detail::Schedule schedule_;
  std::string entries_;
  std::size_t frames_ = 0;
  double last_time_ = -detail::infinity;
};

}  // namespace calor
