#include "continuation/arclength/escape.hpp"

#include <utility>

#include "continuation/criteria.hpp"

namespace refugia::continuation {
namespace {

Vector levels_of(const Setting& setting, const Solution& solution) {
  const std::vector<std::size_t> present = states_of(solution.face);
  Vector levels(present.size(), -HUGE_VAL);
  for (std::size_t k = 0; k < solution.profile.size(); ++k) {
    const std::size_t column = k % present.size(), state = present[column];
    const double value = solution.profile[k];
    levels[column] = std::max(levels[column], setting.is_population(state)
                                                  ? value - std::log(setting.sizes[state])
                                                  : std::log1p(std::abs(value)));
  }
  return levels;
}

}  // namespace

std::optional<Ending> Escape::observe(const Setting& setting, const Solution& solution,
                                      double stall) {
  const Vector before = std::exchange(levels_, levels_of(setting, solution));
  const Place from = std::exchange(place_, solution.place);
  if (before.empty()) return std::nullopt;
  const double motion = distance_between(from, place_);
  const std::vector<std::size_t> present = states_of(solution.face);
  const double far = std::log(criteria::ending::unbounded);
  double fall = 0;
  for (std::size_t i = 0; i < present.size(); ++i) {
    const double rise = levels_[i] - before[i];
    const bool has_stalled = motion < 1000 * stall * rise;
    const bool is_too_great =
        has_stalled ? levels_[i] > far : !setting.is_population(present[i]) && levels_[i] > 2 * far;
    if (rise > 0 && is_too_great) return Ending{End::unbounded};
    if (setting.is_population(present[i])) fall = std::max(fall, -rise);
  }
  fallen_ = motion < stall * fall ? fallen_ + fall : 0;
  if (fallen_ < 2) return std::nullopt;
  Ending ending{.end = End::boundary, .face = solution.face};
  for (std::size_t i = 0; i < present.size(); ++i) {
    if (setting.is_population(present[i]) && before[i] - levels_[i] > fall / 100)
      ending.face[present[i]] = false;
  }
  return ending;
}

}  // namespace refugia::continuation
