#include "analysis/values/corners.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace refugia::analysis {

std::vector<Corner> find_corners(const std::function<std::size_t(double)>& branches_at,
                                 Branches from, Branches to, double resolution) {
  if (from.hash == to.hash) return {};
  resolution =
      std::max(resolution, 16 * std::numeric_limits<double>::epsilon() * std::abs(to.time));
  std::vector<Corner> corners;
  Branches left = from;
  for (std::vector<Branches> ahead{to}; !ahead.empty() && corners.size() < most_corners;) {
    const Branches right = ahead.back();
    if (left.hash != right.hash && right.time - left.time > resolution) {
      const double middle = (left.time + right.time) / 2;
      ahead.push_back({middle, branches_at(middle)});
      continue;
    }
    if (left.hash != right.hash) {
      // Rounding may part switches that coincide, and the formula means nothing between them.
      const Corner corner{std::max(left.time - resolution, from.time),
                          std::min(right.time + resolution, to.time)};
      if (corners.empty() || corner.before > corners.back().after) corners.push_back(corner);
      corners.back().after = corner.after;
    }
    left = right;
    ahead.pop_back();
  }
  return corners;
}

}  // namespace refugia::analysis
