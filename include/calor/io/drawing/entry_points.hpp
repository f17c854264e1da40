#pragma once

#include <calor/io/chart.hpp>
#include <calor/io/summary/entry_points.hpp>

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

// The ways into this folder. As in network/entry_points.hpp, each is called with <void>.
namespace calor::detail {

/// One of the things that a picture or a report shows.
struct Exhibit {
  std::optional<Look> look = {};
  std::vector<Slice> slices = {};  // of the look
  std::vector<Chart> charts = {};
  std::optional<Summary> summary = {};  // of what has no look
  std::string text = {};                // for a report only
};

struct Sheet {
  std::string title;
  std::vector<Exhibit> exhibits;
};

CALOR_LAZY
void write_picture(const std::filesystem::path& path, const Sheet& sheet);
CALOR_LAZY
void write_report(const std::filesystem::path& path, const Sheet& sheet);

}  // namespace calor::detail
