// The rightmost root of a system in which every state reaches every other.
#pragma once

#include <optional>

#include "analysis/spectrum/roots.hpp"

namespace refugia::analysis {

/// The couplings are finite, not 0, distinct and sorted by lag.
std::optional<Root> rightmost_root_of_block(LinearSystem block);

}  // namespace refugia::analysis
