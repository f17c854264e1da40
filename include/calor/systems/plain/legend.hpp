#pragma once

#include <string>
#include <vector>

namespace calor::detail {

/// An input or an output of an assembly.
struct Channel {
  enum class Kind : unsigned char { other, temperature, heater, heat_flow };

  std::string name;
  std::string unit;
  Kind kind = Kind::other;
  std::string part = {};  // if it covers the whole of one
};

/// What a system tells its exports. Other bodies than assemblies list no channels.
struct Legend {
  std::vector<Channel> inputs = {};
  std::vector<Channel> outputs = {};
  bool is_modal = false;  // a reduction has made A diagonal
};

}  // namespace calor::detail
