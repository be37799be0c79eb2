// Which of a point's equilibria stands for it in results and claims.
#include <algorithm>
#include <cmath>
#include <utility>

#include "analysis/equilibria/equilibria.hpp"

namespace refugia::analysis {
namespace {

const Equilibrium* most_stable_where(std::span<const Equilibrium> equilibria, bool interior) {
  const Equilibrium* best = nullptr;
  for (const Equilibrium& e : equilibria) {
    if (e.interior == interior && (best == nullptr || is_more_stable(e, *best))) best = &e;
  }
  return best;
}

}  // namespace

bool is_more_stable(const Equilibrium& a, const Equilibrium& b) {
  return !std::isnan(a.leading_rate) && !(a.leading_rate >= b.leading_rate);
}

const Equilibrium* most_stable_interior(std::span<const Equilibrium> equilibria) {
  return most_stable_where(equilibria, true);
}

const Equilibrium* most_stable_on_boundary(std::span<const Equilibrium> equilibria) {
  return most_stable_where(equilibria, false);
}

const Equilibrium* met_by_invader(std::span<const Equilibrium> equilibria, std::size_t population) {
  const auto preference = [&](const Equilibrium& e) {
    return std::pair(e.root && e.root->real() >= 0, e.invasion_rate[population]);
  };
  const Equilibrium* best = nullptr;
  for (const Equilibrium& e : equilibria) {
    const double own = e.invasion_rate[population];
    // The stages of one species share a rate, and invade together.
    const auto invades = [&](double other) { return other > 0 && other != own; };
    if (std::isnan(own) || std::ranges::any_of(e.invasion_rate, invades)) continue;
    if (best == nullptr || preference(e) < preference(*best)) best = &e;
  }
  return best;
}

}  // namespace refugia::analysis
