// Sets of dynamic states.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

namespace refugia::analysis {

/// For each dynamic state, whether it belongs to the set.
using StateSet = std::vector<bool>;

inline bool is_empty(const StateSet& set) {
  return std::find(set.begin(), set.end(), true) == set.end();
}

inline bool is_subset(const StateSet& part, const StateSet& whole) {
  for (std::size_t i = 0; i < part.size(); ++i) {
    if (part[i] && !whole[i]) return false;
  }
  return true;
}

}  // namespace refugia::analysis
