#include "analysis/classify/poincare_section.hpp"

#include <cmath>

#include "analysis/criteria/cycles.hpp"
#include "analysis/criteria/general.hpp"

namespace refugia::analysis {
namespace {

double middle_level(const Context& context, std::size_t state, const Segment& seen) {
  const double half = seen.range() / 2;
  return seen.high -
         (context.is_population(state) ? std::min(half, criteria::section::deepest_level) : half);
}

// While a swing shifts one way, the windows span more than it does now, and a level that is well
// within them may only be grazed.
Segment present_swing(const RecordedOrbit& orbit, std::size_t from, std::size_t state) {
  const Series &windows = orbit.windows, &returns = orbit.returns;
  const std::size_t last = windows.size() - 1, loops = criteria::return_map::amplitude_returns;
  bool shifts = last > from && returns.size() >= loops &&
                returns.begin(returns.size() - loops) >= windows.begin(last);
  const double direction = windows.at(last, state).high - windows.at(from, state).high;
  for (std::size_t i = from; shifts && i < last; ++i) {
    const Segment &early = windows.at(i, state), &late = windows.at(i + 1, state);
    shifts = (late.high - early.high) * direction > 0 && (late.low - early.low) * direction > 0;
  }
  return shifts ? returns.over_last(loops, state) : windows.over(from, windows.size(), state);
}

}  // namespace

bool is_section_sound(const Context& context, const RecordedOrbit& orbit,
                      const StateSet& left_out) {
  if (!orbit.section || left_out[orbit.section->state]) return false;
  const auto [state, level] = *orbit.section;
  const Series& windows = orbit.windows;
  const std::size_t from = windows.size() - std::min(criteria::trend_windows, windows.size());
  const Segment seen = present_swing(orbit, from, state);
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
