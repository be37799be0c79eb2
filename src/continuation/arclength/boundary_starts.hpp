// The branches and curves that begin where populations reach 0.
#pragma once

#include <cstddef>

#include "continuation/arclength/problem.hpp"

namespace refugia::continuation {

/// The start of the curve along which the solution's populations beyond `face` reach 0.
Start limit_curve_from(Solution solution, const Face& face, BranchKind kind, std::size_t axis);

/// At a transcritical point on the boundary: the branch with the invaders, and the curve of such
/// points. `mode` is as for `invaded`.
Finding invasion_at(const Setting& setting, const Solution& solution, const Vector& mode,
                    std::size_t axis);

}  // namespace refugia::continuation
