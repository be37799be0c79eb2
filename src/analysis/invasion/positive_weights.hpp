// A small linear programme.
#pragma once

#include <vector>

namespace refugia::analysis {

/// Whether some weights above 0 give every row a weighted sum above 0. The rows are equally long.
bool has_positive_weighting(std::vector<std::vector<double>> rows);

}  // namespace refugia::analysis
