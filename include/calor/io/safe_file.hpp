#pragma once

#include <calor/core/error.hpp>

#include <atomic>
#include <cerrno>
#include <cstddef>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>

#if __has_include(<unistd.h>)
#include <unistd.h>
#endif

namespace calor::detail {

/// Writes beside the target and renames at the end, so a failure never leaves half a file in place
/// of a good one.
class SafeFile {
 public:
  explicit SafeFile(const std::filesystem::path& path) : target_{path} {
    std::error_code ignored;
    const std::filesystem::file_status status = std::filesystem::status(path, ignored);
    if (std::filesystem::exists(status)) {
      if (!std::filesystem::is_regular_file(status)) report("it is not a regular file");
      target_ = std::filesystem::canonical(path, ignored);  // so that a link stays a link
    }
    static std::atomic<unsigned> serial{0};
    for (int attempt = 0; file_ == nullptr; ++attempt) {
      draft_ = target_.string() + ".part" + std::to_string(serial++);
      file_ = std::fopen(draft_.c_str(), "wbx");
      if (file_ == nullptr && (errno != EEXIST || attempt == 10000)) report(std::strerror(errno));
    }
    if (std::filesystem::exists(status))
      std::filesystem::permissions(draft_, status.permissions(), ignored);
  }

  SafeFile(const SafeFile&) = delete;
  SafeFile& operator=(const SafeFile&) = delete;
  ~SafeFile() { discard(); }

  void write(std::string_view bytes) {
    if (std::fwrite(bytes.data(), 1, bytes.size(), file_) != bytes.size())
      abandon(std::strerror(errno));
  }

  /// Where the bytes are until `commit`.
  [[nodiscard]] const std::string& draft() const { return draft_; }

  /// Puts the draft on the disk, which is where a full one shows.
  void close() {
    if (file_ == nullptr) return;
    if (std::fflush(file_) != 0) abandon(std::strerror(errno));
#if __has_include(<unistd.h>)
    if (fsync(fileno(file_)) != 0 && errno != EINVAL) abandon(std::strerror(errno));
#endif
    if (std::fclose(std::exchange(file_, nullptr)) != 0) abandon(std::strerror(errno));
  }

  void commit() {
    close();
    std::error_code error;
    std::filesystem::rename(draft_, target_, error);
    if (error) abandon(error.message().c_str());
    draft_.clear();
  }

 private:
  void discard() {
    if (file_ != nullptr) static_cast<void>(std::fclose(std::exchange(file_, nullptr)));
    if (!draft_.empty()) static_cast<void>(std::remove(draft_.c_str()));
    draft_.clear();
  }

  [[noreturn]] void report(const char* reason) const {
    fail("cannot write \"", target_.string().c_str(), "\": ", reason);
  }

  /// Cleans up first, because without exceptions no destructor will.
  [[noreturn]] void abandon(const char* reason) {
    discard();
    report(reason);
  }

  std::filesystem::path target_;
  std::string draft_;
  std::FILE* file_ = nullptr;
};

inline void make_folder(const std::filesystem::path& path) {
  std::error_code error;
  std::filesystem::create_directory(path, error);
  if (error)
    fail("cannot make the folder \"", path.string().c_str(), "\": ", error.message().c_str());
}

inline void save_text(const std::filesystem::path& path, std::string_view text) {
  SafeFile file{path};
  file.write(text);
  file.commit();
}

}  // namespace calor::detail
