#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

namespace calor::detail {

/// An input or an output. Only an assembly's have names and units.
struct Channel {
  enum class Kind : unsigned char { other, temperature, heater, heat_flow };

  std::string name;
  std::string unit;
  Kind kind = Kind::other;
  std::string part = {};  // if it covers the whole of one
  double value = 0;       // that it had in the body, where that is known
};

struct ChannelLists {
  std::vector<Channel> inputs;
  std::vector<Channel> outputs;
};

/// What a system tells its exports. It lists all of its channels, or none.
struct Legend {
  std::shared_ptr<const ChannelLists> channels = {};
  bool is_modal = false;       // a reduction has made A diagonal
  bool is_linearised = false;  // each signal is a departure from its channel's value
  bool is_reciprocal =
      true;  // as every linear body without a channel is, so its temperatures tell its heat flows

  [[nodiscard]] std::span<const Channel> inputs() const {
    return channels ? channels->inputs : std::span<const Channel>{};
  }
  [[nodiscard]] std::span<const Channel> outputs() const {
    return channels ? channels->outputs : std::span<const Channel>{};
  }
};

}  // namespace calor::detail
