#include "analysis/orbits/schedule.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/criteria/schedule.hpp"

namespace refugia::analysis {

void Schedule::begin(const solver::Lane& lane, const ClassifierState& state, double t_end) {
  using namespace criteria::schedule;
  next_check_ = 0;
  if (const auto& target = state.approach.target) {
    const double rate_scale = state.equilibria[target->index].rate_scale;
    next_check_ =
        std::min({time_to_arrival(state.equilibria, state.approach),
                  lane.longest_lag() + first_time_scales / rate_scale, latest_recording * t_end});
  }
}

void Schedule::limit_by_first_step(double step) {
  next_check_ = std::min(next_check_, criteria::horizon::first_steps * step);
}

bool Schedule::await_arrival(const solver::Lane& lane, const ClassifierState& state, double t_end) {
  using namespace criteria::schedule;
  const double time = lane.time(), latest = latest_recording * t_end;
  if (!state.approach.target || lane.steps() >= steps_before_recording || time >= latest)
    return false;
  const double wait = std::min(time_to_arrival(state.equilibria, state.approach),
                               most_steps_between_checks * (time - lane.step_start()));
  next_check_ = std::min(time + wait, latest);
  return true;
}

void Schedule::await_window(const solver::Lane& lane, double t_end) {
  using namespace criteria::schedule;
  const double time = lane.time(), step = time - lane.step_start(), season = lane.forcing_period();
  const double window = std::max({window_share * time, lane.longest_lag(),
                                  std::isfinite(season) ? window_periods * season : 0,
                                  std::min(window_steps * step, window_steps_share * t_end)});
  next_check_ = time + window;
  if (next_check_ + shortest_last_window * window > t_end) next_check_ = infinite;
}

void Schedule::await_tangent(double time, double t_end) {
  next_check_ = std::min((1 + criteria::schedule::window_share) * time, t_end);
}

void Schedule::await_stillness(double time, const Context& context, const ClassifierState& state) {
  next_check_ = time + time_to_stillness(context, state.approach);
}

void Schedule::rest(double time) { next_check_ = criteria::schedule::rest_factor * time; }

}  // namespace refugia::analysis
