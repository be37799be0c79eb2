// Reads a lane into the plain data of the classifier. The cheap readers fill in only a part, for
// the checks that every member passes through.
#pragma once

#include <cmath>
#include <tuple>

#include "analysis/classify/orbit.hpp"
#include "analysis/values/value_limit.hpp"
#include "solver/lane.hpp"

namespace refugia::analysis {

inline void read_values(const solver::Lane& lane, PresentState& now) {
  for (std::size_t i = 0; auto& state : now.states) state.value = lane.solution().current(i++);
}

/// The time, the values and their coordinates, in a lane whose last step cannot be read.
inline void read_last_values(const solver::Lane& lane, const Context& context, PresentState& now) {
  read_values(lane, now);
  now.time = lane.time();
  for (std::size_t i = 0; auto& state : now.states)
    state.coordinate = context.is_population(i++) ? std::log(state.value) : state.value;
}

inline void read_values_and_growth_rates(const solver::Lane& lane, PresentState& now) {
  read_values(lane, now);
  for (std::size_t i = 0; auto& state : now.states)
    state.growth_rate = lane.solution().growth_rate(i++);
}

inline void read_recent_ranges(const solver::Lane& lane, PresentState& now) {
  now.time = lane.time();
  for (std::size_t i = 0; auto& state : now.states)
    std::tie(state.recent_low, state.recent_high) = lane.solution().recent_range(i++);
}

inline void read_present(const solver::Lane& lane, PresentState& now) {
  read_values_and_growth_rates(lane, now);
  read_recent_ranges(lane, now);
  for (std::size_t i = 0; auto& state : now.states)
    state.coordinate = lane.solution().coordinate(i++, now.time);
  now.longest_lag = lane.longest_lag();
  now.forcing_period = lane.forcing_period();
  now.has_jumped = lane.has_jumped();
  now.tangents_valid = lane.are_tangents_valid();
  now.last_scheduled_change = lane.last_scheduled_change();
  for (std::size_t i = 0; auto& state : now.states) {
    state.follows_integral = lane.follows_integral(i++);
    state.below_range = false;
  }
  for (const std::size_t state : lane.below_range()) now.states[state].below_range = true;
  if (!lane.solution().looks_ahead()) return;
  std::vector<double> rates(now.states.size());
  lane.solution().growth_rates_at(std::vector(rates.size(), missing), rates);
  for (std::size_t i = 0; auto& state : now.states) state.growth_rate = rates[i++];
}

inline LongRun long_run_of(const solver::Lane& lane, const Context& context,
                           std::span<const double> parameters, const Fate& fate) {
  return {
      context,
      parameters,
      fate,
      lane.time(),
      [&lane](std::size_t state, double when) { return lane.solution().coordinate(state, when); },
      [&lane](std::size_t state) { return lane.solution().growth_rate(state); }};
}

class LaneTrialRates final : public TrialRates {
 public:
  explicit LaneTrialRates(const solver::Lane& lane) : lane_(lane) {}

  void at(std::span<const double> coordinates, std::span<double> rates) const override {
    lane_.solution().growth_rates_at(coordinates, rates);
  }

 private:
  const solver::Lane& lane_;
};

}  // namespace refugia::analysis
