#include "analysis/classify/poincare_section.hpp"

#include <cmath>

#include "analysis/classify/criteria.hpp"

namespace refugia::analysis {
namespace {

double middle_level(const Context& context, std::size_t state, const Segment& seen) {
  const double half = seen.range() / 2;
  return seen.high -
         (context.is_population(state) ? std::min(half, criteria::section::deepest_level) : half);
}

}  // namespace

bool is_section_sound(const Context& context, const RecordedOrbit& orbit,
                      const StateSet& left_out) {
  if (!orbit.section || left_out[orbit.section->state]) return false;
  const auto [state, level] = *orbit.section;
  const Series& windows = orbit.windows;
  const std::size_t from = windows.size() - std::min(criteria::trend_windows, windows.size());
  const Segment seen = windows.over(from, windows.size(), state);
  const double margin =
      (seen.high - middle_level(context, state, seen)) * criteria::section::margin_share;
  return level > seen.low + margin && level < seen.high - margin &&
         orbit.returns.latest() >= windows.begin(from);
}

std::optional<PoincareSection> choose_section(const Context& context, const Series& windows,
                                              const StateSet& left_out) {
  std::optional<PoincareSection> section;
  double widest = context.noise();
  for (std::size_t i = 0; i < context.dimension(); ++i) {
    const Segment seen = windows.over_last(criteria::trend_windows, i);
    if (left_out[i] || !std::isfinite(seen.low)) continue;
    const double drift = criteria::section::drift_discount * std::abs(seen.fall());
    const double swing = (seen.range() - drift) * relative_weight(context, i, seen);
    if (swing <= widest) continue;
    widest = swing;
    section = {i, middle_level(context, i, seen)};
  }
  return section;
}

}  // namespace refugia::analysis
