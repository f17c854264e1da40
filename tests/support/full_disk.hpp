#pragma once

#include <calor/core/error.hpp>

#include <sys/resource.h>

#include <algorithm>
#include <csignal>
#include <string>

namespace test {

/// The error of `action` while this process may write no file beyond `bytes`, which stands in for a
/// full disk.
template <class Action>
std::string error_on_full_disk(rlim_t bytes, const Action& action) {
  rlimit before{};
  getrlimit(RLIMIT_FSIZE, &before);
  const rlimit tight{std::min(bytes, before.rlim_max), before.rlim_max};
  const auto handler = std::signal(SIGXFSZ, SIG_IGN);
  setrlimit(RLIMIT_FSIZE, &tight);
  std::string message = "(no error)";
  try {
    action();
  } catch (const calor::Error& error) {
    message = error.what();
  }
  setrlimit(RLIMIT_FSIZE, &before);
  static_cast<void>(std::signal(SIGXFSZ, handler));
  return message;
}

}  // namespace test
