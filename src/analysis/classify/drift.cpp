#include "analysis/classify/drift.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "analysis/classify/criteria.hpp"

namespace refugia::analysis {
namespace {

bool exceeds_rounding(const Context& context, std::size_t state, const Segment& seen) {
  const double size =
      context.is_population(state) ? 1 + std::abs(seen.last) : context.scale(state, seen.last);
  return std::abs(seen.fall()) > criteria::drift::rounding * size;
}

}  // namespace

bool keeps_still(const Context& context, const Series& windows, std::size_t state, double noises) {
  using namespace criteria::stillness;
  if (windows.size() < criteria::trend_windows) return false;
  const auto motion = [&](std::size_t back) {
    return relative_range(context, state, windows.at(windows.size() - 1 - back, state));
  };
  const bool quiet = std::max(motion(0), motion(1)) <= noises * context.noise();
  const bool settling = motion(0) < settling_motion && motion(0) < last_shrinkage * motion(1) &&
                        motion(1) < earlier_shrinkage * motion(2);
  return quiet || settling;
}

bool drifts_steadily(const Context& context, const Series& windows, std::size_t state) {
  if (windows.size() < criteria::trend_windows) return false;
  const std::size_t last = windows.size() - 1;
  const auto pace = [&](std::size_t i) {
    return windows.at(i, state).fall() / windows.duration(i);
  };
  for (std::size_t i = windows.size() - criteria::trend_windows; i <= last; ++i) {
    const Segment& seen = windows.at(i, state);
    const bool one_way = std::abs(seen.fall()) > criteria::drift::least_net_share * seen.range();
    if (!one_way || !(pace(i) / pace(last) > 0) || !exceeds_rounding(context, state, seen))
      return false;
  }
  return !fades_exponentially(pace(last) / pace(last - 1), windows.duration_of_last(2) / 2,
                              windows.begin(last));
}

bool drifts_on_cycle(const Context& context, const Series& returns, std::size_t loops,
                     std::size_t state) {
  using namespace criteria::drift;
  const std::size_t periods = std::max<std::size_t>(returns.size() / (cycle_parts * loops), 1);
  const std::size_t span = periods * loops, size = returns.size();
  std::array<Segment, 3> spans{};  // the latest first
  REFUGIA_ASSERT(size >= spans.size() * span, "a cycle has been seen three times");
  for (std::size_t back = 0; back < spans.size(); ++back)
    spans[back] = returns.over(size - (back + 1) * span, size - back * span, state);
  const double solver_drift =
      criteria::cycle::most_change_per_period * periods * returns.over_last(loops, state).range();
  if (!(std::abs(spans[0].fall()) > solver_drift) || !exceeds_rounding(context, state, spans[0]))
    return false;
  const double ratio = spans[0].fall() / spans[1].fall();
  const bool regular =
      ratio > 0 && std::abs(ratio - spans[1].fall() / spans[2].fall()) < ratio_leeway;
  return regular &&
         !fades_exponentially(ratio, returns.duration_of_last(span), returns.begin(size - span));
}

bool sinks_steadily(const Series& windows, std::size_t state) {
  if (windows.size() <= criteria::drift::sinking_windows) return false;
  const std::size_t last = windows.size() - 1;
  // A falling envelope is highest as each window begins.
  const auto pace = [&](std::size_t i) {
    return (windows.at(i - 1, state).high - windows.at(i, state).high) / windows.duration(i - 1);
  };
  for (std::size_t i = windows.size() - criteria::drift::sinking_windows; i <= last; ++i) {
    if (!(pace(i) > 0 && windows.at(i, state).low < windows.at(i - 1, state).low)) return false;
  }
  return !fades_exponentially(pace(last) / pace(last - 1),
                              (windows.duration(last - 1) + windows.duration(last - 2)) / 2,
                              windows.begin(last - 1));
}

bool fades_exponentially(double ratio, double interval, double time) {
  return -std::log(ratio) / interval * time > criteria::drift::steepest_power;
}

}  // namespace refugia::analysis
