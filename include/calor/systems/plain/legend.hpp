#pragma once

#include <calor/core/holders.hpp>
#include <calor/core/span.hpp>
#include <calor/kernels/machine/buffer.hpp>

#include <string>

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
  Buffer<Channel> inputs;
  Buffer<Channel> outputs;
};

/// What a system tells its exports. It lists all of its channels, or none.
struct Legend {
  Shared<ChannelLists> channels = {};
  bool is_modal = false;       // a reduction has made A diagonal
  bool is_linearised = false;  // each signal is a departure from its channel's value

  [[nodiscard]] Span<const Channel> inputs() const {
    return channels ? channels->inputs : Span<const Channel>{};
  }
  [[nodiscard]] Span<const Channel> outputs() const {
    return channels ? channels->outputs : Span<const Channel>{};
  }
};

}  // namespace calor::detail
