#pragma once

#include <vector>

namespace calor::detail {

/// C++23's `append_range`. The values must not be the list's own.
template <class Value, class Range>
void append(std::vector<Value>& list, const Range& more) {
  list.insert(list.end(), more.begin(), more.end());
}

}  // namespace calor::detail
