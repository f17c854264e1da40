#pragma once

#include <calor/io/text.hpp>

#include <cstddef>
#include <string>
#include <vector>

namespace calor {

/// What an exported system and its channels are called. Empty lists give u1, u2, ... and y1, y2,
/// ... A channel's name is any one line of UTF-8. In SPICE and C++ the system's must be an
/// identifier.
struct Names {
  std::string system = "thermal";
  std::vector<std::string> inputs = {};
  std::vector<std::string> outputs = {};
};

namespace detail {

template <class System>
Names completed(Names names, const System& system) {
  const auto complete = [](std::vector<std::string>& list, auto count, const char* prefix,
                           const char* what) {
    const auto wanted = static_cast<std::size_t>(count);
    if (!list.empty() && list.size() != wanted) {
      fail("the system has ", wanted, " ", what, ", but ", list.size(), " names were given");
    }
    while (list.size() < wanted) list.push_back(prefix + std::to_string(list.size() + 1));
  };
  complete(names.inputs, system.inputs(), "u", "inputs");
  complete(names.outputs, system.outputs(), "y", "outputs");
  return names;
}

}  // namespace detail
}  // namespace calor
