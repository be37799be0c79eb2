// Which of a point's equilibria stands for it in results and claims.
#include <algorithm>
#include <cmath>
#include <utility>

#include "analysis/equilibria/equilibria.hpp"
#include "formula/invariant.hpp"

namespace refugia::analysis {
namespace {

bool has_unknown_root(const Equilibrium& e) { return !e.singular && std::isnan(e.leading_rate); }

/// The leading rate is at least this, by the roots that are known.
double least_possible_rate(const Equilibrium& e) {
  double rate = e.root ? e.root->real() : -HUGE_VAL;
  for (const double invasion : e.invasion_rate) rate = std::fmax(rate, invasion);
  return rate;
}

const Equilibrium* most_stable_where(std::span<const Equilibrium> equilibria, bool interior) {
  const Equilibrium* best = nullptr;
  for (const Equilibrium& e : equilibria) {
    if (e.interior == interior && (best == nullptr || is_more_stable(e, *best))) best = &e;
  }
  if (best == nullptr || best->leading_rate < 0) return best;
  const auto may_be_more_stable = [&](const Equilibrium& e) {
    return &e != best && e.interior == interior && !e.singular &&
           (has_unknown_root(e) || has_unknown_root(*best)) &&
           !(least_possible_rate(e) >= best->leading_rate);
  };
  return std::ranges::any_of(equilibria, may_be_more_stable) ? nullptr : best;
}

}  // namespace

bool is_more_stable(const Equilibrium& a, const Equilibrium& b) {
  if (std::isnan(a.leading_rate)) return b.singular && !a.singular;
  return !(a.leading_rate >= b.leading_rate);
}

const Equilibrium* most_stable_interior(std::span<const Equilibrium> equilibria) {
  return most_stable_where(equilibria, true);
}

const Equilibrium* most_stable_on_boundary(std::span<const Equilibrium> equilibria) {
  return most_stable_where(equilibria, false);
}

const Equilibrium* met_by_invader(std::span<const Equilibrium> equilibria, std::size_t population) {
  const auto is_candidate = [&](const Equilibrium& e) {
    REFUGIA_ASSERT(population < e.invasion_rate.size(), "an invader is a dynamic state");
    const double own = e.invasion_rate[population];
    // The stages of one species share a rate, and invade together.
    const auto invades = [&](double other) { return other > 0 && other != own; };
    const bool lacks_it = !std::isnan(own) || (has_unknown_root(e) && e.state[population] == 0);
    return lacks_it && std::ranges::none_of(e.invasion_rate, invades);
  };
  // Whatever is unknown counts in a candidate's favour, so the choice is certain if the winner's
  // roots are all known.
  const auto preference = [&](const Equilibrium& e) {
    return std::pair(e.root && e.root->real() >= 0,
                     std::fmax(e.invasion_rate[population], -HUGE_VAL));
  };
  const Equilibrium* best = nullptr;
  std::size_t candidates = 0;
  for (const Equilibrium& e : equilibria) {
    if (!is_candidate(e)) continue;
    ++candidates;
    if (best == nullptr || preference(e) < preference(*best)) best = &e;
  }
  if (best == nullptr || !has_unknown_root(*best)) return best;
  // If the residents' root is known, what is unknown is some invader's.
  return candidates == 1 && !best->root && !std::isnan(best->invasion_rate[population]) ? best
                                                                                        : nullptr;
}

}  // namespace refugia::analysis
