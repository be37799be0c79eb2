#include "analysis/classify/orbit.hpp"

#include <cmath>
#include <limits>

namespace refugia::analysis {

void Series::reset(std::size_t states, double start) {
  states_ = states;
  times_.assign(1, start);
  segments_.clear();
}

void Series::add(double end, std::span<const Segment> segments) {
  REFUGIA_ASSERT(segments.size() == states_, "every state has a segment");
  REFUGIA_ASSERT(end >= latest(), "time does not run backwards");
  times_.push_back(end);
  segments_.insert(segments_.end(), segments.begin(), segments.end());
}

void Series::drop_first(std::size_t count) {
  REFUGIA_ASSERT(count <= size(), "only what is there can be dropped");
  times_.erase(times_.begin(), times_.begin() + count);
  segments_.erase(segments_.begin(), segments_.begin() + count * states_);
}

Segment Series::over(std::size_t from, std::size_t to, std::size_t state) const {
  Segment whole = at(from, state);
  for (std::size_t i = from + 1; i < to; ++i) whole.join(at(i, state));
  return whole;
}

std::size_t Series::first_after(double time) const {
  REFUGIA_ASSERT(size() > 0, "there is an interval to give");
  return std::upper_bound(times_.begin() + 1, times_.end() - 1, time) - times_.begin() - 1;
}

SteadyRates::Place present_place(std::span<const double> parameters, const PresentState& now) {
  SteadyRates::Place place{parameters, now.time, {}};
  for (const PresentState::State& state : now.states) place.state.push_back(state.value);
  return place;
}

double value_of(const Context& context, std::size_t state, double coordinate) {
  if (!context.is_population(state)) return coordinate;
  if (std::isinf(coordinate) && coordinate < 0) return 0;
  return std::max(std::exp(coordinate), std::numeric_limits<double>::min());
}

}  // namespace refugia::analysis
