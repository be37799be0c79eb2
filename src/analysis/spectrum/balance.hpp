// Rescales the states of a linear delay system, which moves no root.
#pragma once

#include "analysis/spectrum/roots.hpp"

namespace refugia::analysis {

/// Makes the couplings small and near to symmetric, so that bounds on the roots are tight and do
/// not depend on the states' units. Every state of the block reaches every other.
void balance_block(LinearSystem& block);

}  // namespace refugia::analysis
