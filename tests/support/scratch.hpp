#pragma once

#include <filesystem>
#include <fstream>
#include <iterator>
#include <random>
#include <sstream>
#include <string>

namespace test {

/// An empty folder that is removed at the end of the scope.
struct ScratchFolder {
  std::filesystem::path path =
      std::filesystem::temp_directory_path() / ("calor-" + std::to_string(std::random_device{}()));

  ScratchFolder() { std::filesystem::create_directory(path); }
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder() { std::filesystem::remove_all(path); }

  [[nodiscard]] auto entries() const {
    return std::distance(std::filesystem::directory_iterator{path}, {});
  }
};

inline void put_file(const std::filesystem::path& path, const std::string& bytes) {
  std::ofstream{path, std::ios::binary} << bytes;
}

inline std::string contents_of(const std::filesystem::path& path) {
  std::ostringstream text;
  text << std::ifstream{path, std::ios::binary}.rdbuf();
  return text.str();
}

}  // namespace test
