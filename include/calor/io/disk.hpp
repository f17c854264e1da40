#pragma once

#include <calor/core/compiler.hpp>

#include <cerrno>
#include <cstdio>
#include <filesystem>

#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#include <sys/stat.h>
#elif __has_include(<unistd.h>)
#include <unistd.h>
#endif

// What calor needs of files that the standard library lacks, for each operating system. A failure
// leaves its cause in errno.
namespace calor::detail {

#ifdef _WIN32

// The narrow functions would read a name in the local code page, and msvcrt's know no mode "x".
inline std::FILE* open_new(const std::filesystem::path& path) {
  const int file =
      _wopen(path.c_str(), _O_WRONLY | _O_CREAT | _O_EXCL | _O_BINARY, _S_IREAD | _S_IWRITE);
  return file < 0 ? nullptr : _fdopen(file, "wb");
}

inline std::FILE* open_to_change(const std::filesystem::path& path) {
  return _wfopen(path.c_str(), L"r+b");
}

inline bool may_write(const std::filesystem::path& path) { return _waccess(path.c_str(), 2) == 0; }

inline bool sync_file(std::FILE* file) {
  return std::fflush(file) == 0 && _commit(_fileno(file)) == 0;
}

inline bool sync_folder(const std::filesystem::path& /*folder*/) { return true; }

#else

/// Fails if the name is taken.
inline std::FILE* open_new(const std::filesystem::path& path) {
  return std::fopen(path.c_str(), "wbx");
}

inline std::FILE* open_to_change(const std::filesystem::path& path) {
  return std::fopen(path.c_str(), "r+b");
}

/// Of a file that exists. Unlike `access`, opening it judges the effective user.
inline bool may_write(const std::filesystem::path& path) {
  std::FILE* file = std::fopen(path.c_str(), "ab");
  return file != nullptr && std::fclose(file) == 0;
}

/// Returns once the bytes are on the disk, if its file system can promise that.
inline bool sync_file(std::FILE* file) {
  if (std::fflush(file) != 0) return false;
#if __has_include(<unistd.h>)
  if (fsync(fileno(file)) != 0) return errno == EINVAL || errno == ENOTSUP;
#endif
  return true;
}

/// A new name outlasts a power cut only after this. A folder that may not be read cannot be synced,
/// and some file systems sync none; neither is a failure.
inline bool sync_folder([[maybe_unused]] const std::filesystem::path& folder) {
  int cause = 0;
#if __has_include(<unistd.h>)
  if (std::FILE* handle = std::fopen(folder.empty() ? "." : folder.c_str(), "r")) {
    if (fsync(fileno(handle)) != 0) cause = errno;
    static_cast<void>(std::fclose(handle));
  }
#endif
  errno = cause;
  return cause != EIO && cause != ENOSPC;
}

#endif

}  // namespace calor::detail
