// The argument principle for a large system.
#pragma once

#include <optional>

#include "analysis/spectrum/sparse_characteristic.hpp"

namespace refugia::analysis {

/// The number of roots with real part above `line`. Nothing if a root is on the line or the work
/// allowed is spent.
std::optional<long> count_roots_right_of(SparseCharacteristic& matrix, double line);

}  // namespace refugia::analysis
