#include "analysis/classify/drift.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "analysis/criteria/general.hpp"
#include "analysis/criteria/rest.hpp"

namespace refugia::analysis {
namespace {

// The size with which the rounding errors of a coordinate compare.
double rounding_scale(const Context& context, std::size_t state, const Segment& seen) {
  return context.is_population(state) ? 1 + std::abs(seen.last) : context.scale(state, seen.last);
}

// What a coordinate does on a cycle.
struct CycleCourse {
  std::array<double, 3> falls;  // over spans of whole periods, the latest first
  double above, below;          // how far it swings from its last return
  double size;

  [[nodiscard]] CycleCourse less(const CycleCourse& other) const {
    return {{falls[0] - other.falls[0], falls[1] - other.falls[1], falls[2] - other.falls[2]},
            above - other.above,
            below - other.below,
            size + other.size};
  }
};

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
    const double rounding = criteria::drift::rounding * rounding_scale(context, state, seen);
    if (!one_way || !(pace(i) / pace(last) > 0) || std::abs(seen.fall()) < rounding) return false;
  }
  return !fades_exponentially(pace(last) / pace(last - 1), windows.duration_of_last(2) / 2,
                              windows.begin(last));
}

bool drifts_on_cycle(const Context& context, const Series& returns, std::size_t loops,
                     const StateSet& left_out, double least_share) {
  using namespace criteria::drift;
  const std::size_t periods = std::max<std::size_t>(returns.size() / (cycle_parts * loops), 1);
  const std::size_t span = periods * loops, size = returns.size();
  REFUGIA_ASSERT(size >= 3 * span, "a cycle has been seen three times");
  const auto drifts = [&](const CycleCourse& course) {
    const auto [latest, before, earliest] = course.falls;
    const double swing = std::abs(course.above) + std::abs(course.below);
    const double ratio = latest / before;
    return std::abs(latest) > least_share * periods * swing + rounding * course.size && ratio > 0 &&
           std::abs(ratio - before / earliest) < ratio_leeway &&
           !fades_exponentially(ratio, returns.duration_of_last(span), returns.begin(size - span));
  };
  std::vector<CycleCourse> populations;
  for (std::size_t i = 0; i < context.dimension(); ++i) {
    if (left_out[i]) continue;
    const Segment period = returns.over_last(loops, i);
    CycleCourse course{{},
                       period.high - period.last,
                       period.last - period.low,
                       rounding_scale(context, i, period)};
    for (std::size_t back = 0; back < course.falls.size(); ++back)
      course.falls[back] = returns.over(size - (back + 1) * span, size - back * span, i).fall();
    if (drifts(course)) return true;
    if (!context.is_population(i)) continue;
    // Nearly neutral competitors swing as one, so the solver's errors cancel in their ratio.
    for (const CycleCourse& other : populations) {
      if (drifts(course.less(other))) return true;
    }
    populations.push_back(course);
  }
  return false;
}

// A falling envelope is highest as each window begins.
double peak_rate(const Series& windows, std::size_t state, std::size_t window) {
  return (windows.at(window - 1, state).high - windows.at(window, state).high) /
         windows.duration(window - 1);
}

bool sinks_steadily(const Series& windows, std::size_t state) {
  if (windows.size() <= criteria::drift::sinking_windows) return false;
  const std::size_t last = windows.size() - 1;
  const auto pace = [&](std::size_t i) { return peak_rate(windows, state, i); };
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
