#pragma once

#include <complex>
#include <optional>
#include <vector>

namespace refugia::analysis {

/// The eigenvalue of largest modulus of a linear map, from the latest of its iterates v, Mv, ...
/// Nothing if no short recurrence fits them yet.
std::optional<std::complex<double>> leading_multiplier(
    const std::vector<std::vector<double>>& iterates);

}  // namespace refugia::analysis
