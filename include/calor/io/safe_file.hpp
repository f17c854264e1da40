#pragma once

#include <calor/core/error.hpp>
#include <calor/io/disk.hpp>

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

namespace calor::detail {

/// A file that nobody may write to is meant to be kept, even by a user with every right.
inline bool is_read_only(const std::filesystem::file_status& status) {
  using Rights = std::filesystem::perms;
  return (status.permissions() &
          (Rights::owner_write | Rights::group_write | Rights::others_write)) == Rights::none;
}

/// Writes beside the target and renames at the end, so a failure never leaves half a file in place
/// of a good one.
class SafeFile {
 public:
  explicit SafeFile(std::filesystem::path path) : target_{std::move(path)} {
    follow_links();
    std::error_code ignored;
    const std::filesystem::file_status status = std::filesystem::status(target_, ignored);
    if (std::filesystem::exists(status)) {
      if (!std::filesystem::is_regular_file(status)) report("it is not a regular file");
      // A rename asks only for the right to write to the folder.
      if (is_read_only(status)) report("it is read-only");
      if (!may_write(target_)) report(std::strerror(errno));
    }
    open_draft();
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
  [[nodiscard]] const std::filesystem::path& draft() const { return draft_; }

  /// Puts the draft on the disk, which is where a full one shows.
  void close() {
    if (file_ == nullptr) return;
    if (!sync_file(file_)) abandon(std::strerror(errno));
    if (std::fclose(std::exchange(file_, nullptr)) != 0) abandon(std::strerror(errno));
  }

  void commit() {
    close();
    std::error_code error;
    std::filesystem::rename(draft_, target_, error);
    if (error) abandon(error.message().c_str());
    draft_.clear();
    if (!sync_folder(target_.parent_path())) report(std::strerror(errno));
  }

 private:
  /// So that a link stays a link, whether its target is there yet or not.
  void follow_links() {
    std::error_code error;
    for (int links = 0; std::filesystem::is_symlink(target_, error); ++links) {
      if (links == 40) report("its links form a loop");
      const std::filesystem::path next = std::filesystem::read_symlink(target_, error);
      if (error) report(error.message().c_str());
      target_ = target_.parent_path() / next;
    }
  }

  /// The draft is named after the target, unless that name leaves no room for a suffix, or has a
  /// colon, which MPI would read as the end of a file system's name.
  void open_draft() {
    const std::filesystem::path name = target_.filename();
    const bool is_awkward =
        name.native().size() > 200 || name.native().find(':') != std::string::npos;
    static std::atomic<unsigned> serial{0};
    for (int attempt = 0; file_ == nullptr; ++attempt) {
      draft_ = is_awkward ? target_.parent_path() / "calor" : target_;
      draft_ += ".part" + std::to_string(serial++);
      file_ = open_new(draft_);
      if (file_ == nullptr && (errno != EEXIST || attempt == 10000)) report(std::strerror(errno));
    }
  }

  void discard() {
    if (file_ != nullptr) static_cast<void>(std::fclose(std::exchange(file_, nullptr)));
    std::error_code ignored;
    if (!draft_.empty()) std::filesystem::remove(draft_, ignored);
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
  std::filesystem::path draft_;
  std::FILE* file_ = nullptr;
};

inline void make_folder(const std::filesystem::path& path) {
  std::error_code error;
  if (std::filesystem::create_directory(path, error) && !sync_folder(path.parent_path()))
    error.assign(errno, std::generic_category());
  if (error)
    fail("cannot make the folder \"", path.string().c_str(), "\": ", error.message().c_str());
}

inline void save_text(const std::filesystem::path& path, std::string_view text) {
  SafeFile file{path};
  file.write(text);
  file.commit();
}

}  // namespace calor::detail
