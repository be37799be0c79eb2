#include "solver/history/scaling.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace refugia::solver {

Scaling::Scaling(int singular_degree)
    : range_(900 / singular_degree), first_floor_(std::ldexp(1.0, -first_depth())) {}

void Scaling::choose(std::span<const std::int64_t> exponents, double smallest_constant,
                     std::vector<Setting>& settings) const {
  constexpr int negligible_bits = 60, deepest = 800;
  const int depth =
      std::clamp(negligible_bits - std::ilogb(smallest_constant), first_depth(), deepest);
  const int band = range_ / 24;
  const std::int64_t rare = std::ranges::count_if(exponents, [&](auto e) { return e < -depth; });
  const std::int64_t room = std::min(range_ - first_depth(), 1000 - depth) - band;
  const std::int64_t widest_gap = room / std::max<std::int64_t>(rare, 1);

  std::vector<std::size_t> order(exponents.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order,
                    [&](std::size_t a, std::size_t b) { return exponents[a] > exponents[b]; });

  settings.resize(exponents.size());
  std::int64_t above = 0, stored_above = 0;
  for (const std::size_t i : order) {
    const std::int64_t exponent = exponents[i];
    const std::int64_t narrowed = stored_above - std::min(above - exponent, widest_gap);
    const int stored = std::max(exponent, std::min<std::int64_t>(narrowed, -depth));
    // A population that comes down towards the shifted ones would close a gap that is not there.
    const int floor = rare > 0 ? widest_gap - depth : -depth;
    const bool near = rare > 0 && stored <= floor + 1;
    settings[i] = {stored - exponent, std::ldexp(1.0, near ? stored - band : floor),
                   near ? std::ldexp(1.0, stored + band) : ceiling};
    above = exponent;
    stored_above = stored;
  }
}

}  // namespace refugia::solver
