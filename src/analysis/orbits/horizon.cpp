#include "analysis/orbits/horizon.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/criteria/schedule.hpp"

namespace refugia::analysis {

// A rare population costs steps only until it leaves the solver's range, so the pace counts too.
bool Horizon::is_costly(const solver::Lane& lane) {
  using namespace criteria::horizon;
  if (lane.time() > checked_at_) {
    pace_ = static_cast<double>(lane.steps() - steps_then_) / (lane.time() - checked_at_);
    checked_at_ = lane.time();
    steps_then_ = lane.steps();
  }
  const double period = std::isfinite(lane.forcing_period()) ? lane.forcing_period() : 0;
  const bool seen_enough = lane.time() > least_lags * std::max(lane.longest_lag(), period);
  const bool is_cheap_now = pace_ * lane.time() < cheap_share * steps;
  return 2 * lane.steps() >= (seen_enough && !is_cheap_now ? steps : most_steps);
}

void Horizon::begin(solver::Lane& lane, double time, bool automatic) {
  time_ = time;
  automatic_ = automatic;
  extensions_ = 0;
  checked_at_ = pace_ = 0;
  steps_then_ = 0;
  if (automatic_) lane.set_end(end_of_lane());
}

// The solver must not end the run, though a stiff step may be several times all before it.
double Horizon::end_of_lane() const { return automatic_ ? 16 * time_ : time_; }

bool Horizon::shorten_if_costly(const solver::Lane& lane) {
  if (!automatic_ || !is_costly(lane) || 2 * lane.time() >= time_) return false;
  time_ = 2 * lane.time();
  return true;
}

bool Horizon::extend(solver::Lane& lane) {
  using namespace criteria::horizon;
  if (extensions_ == most_extensions || is_costly(lane)) return false;
  ++extensions_;
  time_ = extension * lane.time();
  lane.set_end(end_of_lane());
  return true;
}

}  // namespace refugia::analysis
