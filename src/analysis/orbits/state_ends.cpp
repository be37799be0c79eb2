#include "analysis/orbits/state_ends.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/criteria/boundary.hpp"
#include "analysis/criteria/general.hpp"

namespace refugia::analysis {
namespace {

StateEnd::Trend trend_between(const Series& windows, std::size_t from, std::size_t to,
                              std::size_t state) {
  if (from >= to) return {};
  const double duration = windows.begin(to) - windows.begin(from);
  return {(windows.at(to, state).high - windows.at(from, state).high) / duration,
          windows.over(from, to, state).area / duration};
}

bool sets_new_extremes(const Context& context, const Series& windows, std::size_t state) {
  const std::size_t split = windows.size() - criteria::trend_windows;
  const Segment before = windows.over(0, split, state);
  const Segment late = windows.over_last(criteria::trend_windows, state);
  const auto size = [&](const Segment& seen) { return std::max(seen.high, -seen.low); };
  if (!context.is_population(state)) return size(late) > size(before) * (1 + context.noise());
  // A first rise from a trough may be far below the start, and still have no limit. One that has
  // turned before has a limit.
  const std::size_t last = windows.size() - 1;
  bool has_turned = false;
  for (std::size_t i = 1; i < last; ++i) {
    const Segment &seen = windows.at(i, state), &next = windows.at(i + 1, state);
    has_turned |= seen.high > seen.first && next.low < seen.high - 1;
  }
  const bool only_rises = windows.at(last, state).low > windows.at(last - 2, state).high;
  return (only_rises && !has_turned) || late.high > before.high + context.noise();
}

}  // namespace

bool StateEnd::recurs_steadily(double end_time) const {
  return recurs && std::abs(later.rate) * end_time < criteria::range::steady_peaks;
}

std::vector<StateEnd> state_ends(const Context& context, const solver::Lane& lane,
                                 const Series* windows, const StateSet& absent) {
  std::vector<StateEnd> ends(context.dimension());
  for (const std::size_t state : lane.below_range()) ends[state].below_range = true;
  for (std::size_t i = 0; i < ends.size(); ++i) {
    ends[i].coordinate = lane.solution().coordinate(i, lane.time());
    ends[i].absent = absent[i];
    ends[i].is_class = lane.follows_integral(i);
    ends[i].may_escape = !context.is_counter(i);
    if (context.is_counter(i)) continue;
    if (windows == nullptr || windows->size() < criteria::boundedness::fewest_windows) continue;
    ends[i].may_escape = sets_new_extremes(context, *windows, i);
    const std::size_t last = windows->size() - 1;
    // In a map it is a year class that leaves the range while the population has peaks.
    ends[i].recurs = !ends[i].below_range || context.model.is_map;
    for (std::size_t back = 0; back < criteria::trend_windows; ++back) {
      const Segment& seen = windows->at(last - back, i);
      ends[i].recurs &= seen.low == -infinite && std::isfinite(seen.high);
    }
    const std::size_t middle = windows->first_after(windows->begin(last) / 2);
    ends[i].earlier =
        trend_between(*windows, windows->first_after(windows->begin(middle) / 2), middle, i);
    ends[i].later = trend_between(*windows, middle, last, i);
  }
  return ends;
}

}  // namespace refugia::analysis
