#include "analysis/orbits/breakdown.hpp"

#include <algorithm>
#include <cmath>

namespace refugia::analysis {

Reason reason_for(solver::Outcome outcome) {
  switch (outcome) {
    case solver::Outcome::finished:
      return Reason::none;
    case solver::Outcome::unbounded:
    case solver::Outcome::not_finite:
      return Reason::not_finite;
    case solver::Outcome::step_too_small:
      return Reason::step_too_small;
    case solver::Outcome::step_budget:
      return Reason::step_budget;
    case solver::Outcome::future_lag:
      return Reason::future_lag;
    case solver::Outcome::history_discarded:
      return Reason::history_discarded;
    case solver::Outcome::bad_history:
      return Reason::bad_history;
    case solver::Outcome::chattering:
      return Reason::chattering;
  }
  return Reason::none;
}

void describe_escape(const solver::Lane& lane, const std::vector<bool>& escaping, Fate& fate) {
  constexpr double endless = std::numeric_limits<double>::infinity();
  fate.kind = Kind::unbounded;
  for (std::size_t i = 0; i < escaping.size(); ++i) {
    if (!escaping[i]) continue;
    fate.states[i] = lane.current(i) > 0 ? StateFate{.limsup = endless, .limsup_error = 0}
                                         : StateFate{.liminf = -endless, .liminf_error = 0};
  }
}

void describe_breakdown(const solver::Lane& lane, solver::Outcome outcome, std::size_t dimension,
                        Fate& fate) {
  if (outcome != solver::Outcome::unbounded) {
    fate.kind = Kind::failed;
    fate.reason = reason_for(outcome);
    return;
  }
  double largest = 0;
  for (std::size_t i = 0; i < dimension; ++i)
    largest = std::max(largest, std::abs(lane.current(i)));
  std::vector<bool> escaping(dimension);
  for (std::size_t i = 0; i < dimension; ++i)
    escaping[i] = std::abs(lane.current(i)) >= std::sqrt(largest);
  describe_escape(lane, escaping, fate);
}

}  // namespace refugia::analysis
