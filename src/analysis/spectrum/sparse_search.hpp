// The rightmost root of a large system in which every state reaches every other.
#pragma once

#include <optional>

#include "analysis/spectrum/roots.hpp"

namespace refugia::analysis {

/// Of a flow or a map. The couplings are as for rightmost_root_of_block.
std::optional<Root> rightmost_root_of_sparse_block(LinearSystem block);

}  // namespace refugia::analysis
