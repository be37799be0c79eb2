#include "solver/history/scaling.hpp"

#include <algorithm>
#include <cmath>

namespace refugia::solver {

Scaling::Scaling(int singular_degree)
    : range_(900 / singular_degree), first_floor_(std::ldexp(1.0, -first_depth())) {}

bool Scaling::narrow_gaps(std::span<Entry> entries, double smallest_constant) const {
  constexpr int negligible_bits = 60, deepest = 800;
  const std::int64_t depth =
      std::clamp(negligible_bits - std::ilogb(smallest_constant), first_depth(), deepest);
  const int band = range_ / 24;
  // The bits below `depth` hold the rare populations' own spreads, and a gap above each.
  const std::int64_t room = std::min<std::int64_t>(range_ - first_depth(), 1000 - depth) - band;
  std::int64_t rare = 0, spread = 0;
  for (const Entry& entry : entries) {
    if (entry.low >= -depth) continue;
    ++rare;
    spread += std::min(entry.high, -depth) - entry.low;
  }
  if (spread > room / 2) return false;
  const std::int64_t widest_gap = (room - spread) / std::max<std::int64_t>(rare, 1);

  std::ranges::sort(entries, {}, [](const Entry& e) { return std::pair(-e.high, e.state); });
  std::int64_t lowest_above = 0, shift = 0;
  for (Entry& entry : entries) {
    shift += std::max<std::int64_t>(lowest_above - entry.high - widest_gap, 0);
    entry.shift = shift = std::clamp<std::int64_t>(-depth - entry.high, 0, shift);
    lowest_above = std::min(lowest_above, entry.low);
    // A population that comes down towards the shifted ones would close a gap that is not there.
    const auto stored = static_cast<int>(entry.present + shift);
    const auto floor = static_cast<int>(rare > 0 ? widest_gap - depth : -depth);
    const bool near = rare > 0 && stored <= floor + 1;
    entry.band_low = std::ldexp(1.0, near ? stored - band : floor);
    entry.band_high = near ? std::ldexp(1.0, stored + band) : ceiling;
  }
  return true;
}

void Scaling::centre_present(Entry& entry) {
  constexpr int centre = -256, band = 128;
  entry.shift = std::max<std::int64_t>(centre - entry.present, 0);
  entry.band_low = std::ldexp(1.0, centre - band);
  entry.band_high = entry.shift > 0 ? std::ldexp(1.0, centre + band) : ceiling;
}

}  // namespace refugia::solver
