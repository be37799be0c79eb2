// Locates the kinks and jumps of a formula between two times.
#pragma once

#include <cstddef>
#include <functional>
#include <vector>

namespace refugia::analysis {

/// A time, and ExpansionSetting::branches then.
struct Branches {
  double time;
  std::size_t hash;
};

/// Two close times, with a corner between them.
struct Corner {
  double before, after;
};

/// Bounds the cost of a formula such as floor(1e6*sin(t)). If as many are found, there may be more.
inline constexpr std::size_t most_corners = 64;

/// By bisection, in rising order. Corners within a few times the resolution count as one.
std::vector<Corner> find_corners(const std::function<std::size_t(double)>& branches_at,
                                 Branches from, Branches to, double resolution);

}  // namespace refugia::analysis
