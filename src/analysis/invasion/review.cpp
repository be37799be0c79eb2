#include "analysis/invasion/review.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/classify/undecided.hpp"
#include "analysis/criteria/boundary.hpp"

namespace refugia::analysis {
namespace {

// A change that only pushes a lost or escaping state further on its way does not matter.
bool forcing_may_change(const ForcingLimit& limit, const OrbitEnd& end, const Fate& fate) {
  if (end.has_blown_up) return false;
  for (std::size_t i = 0; i < limit.changes.size(); ++i) {
    const StateFate& state = fate.states[i];
    const bool rises = limit.changes[i].last_rise > fate.end_time / 2;
    const bool falls = limit.changes[i].last_fall > fate.end_time / 2;
    const bool goes_down = state.survival == Survival::dies || state.liminf == -infinite;
    if ((rises && state.limsup != infinite) || (falls && !goes_down)) return true;
  }
  return false;
}

// The decay rate of a state with a value is a sum of multiples of those of its sources. So it is
// corrected in proportion if they all were, and is otherwise left missing.
void correct_decay_of_values(const Context& context, std::span<const double> factors, Fate& fate) {
  for (std::size_t i = context.dimension(); i < fate.states.size(); ++i) {
    double least = missing, greatest = missing;
    for (const std::size_t source : context.value_formula(i).sources) {
      least = std::fmin(least, factors[source]);
      greatest = std::fmax(greatest, factors[source]);
    }
    if (std::isnan(least)) continue;
    fate.states[i].decay_rate *=
        greatest - least < criteria::slow_decay::same_correction ? least : missing;
  }
}

// Under seasons, a fall that no exponent confirms has a rate only if the run has seen many.
void review_losses(const Context& context, const Survey& survey, const Community* community,
                   const OrbitEnd& end, Fate& fate) {
  std::vector<double> corrections(context.dimension(), missing);
  for (std::size_t i = 0; i < context.dimension(); ++i) {
    StateFate& state = fate.states[i];
    if (!end.states[i].is_positive()) state.decay_rate = missing;
    if (community == nullptr || !community->absent[i] || !end.states[i].is_positive()) continue;
    const Invasion& invasion = community->invasions[i];
    if (invasion.grows())
      return leave_undecided(end.has_state_below_range() ? Reason::below_range : Reason::transient,
                             fate);
    // At rest a population may die more slowly than any exponential, and its fall is the evidence.
    const bool is_open = !invasion.falls() && !std::isnan(invasion.rate);
    if (is_open && !community->is_steady(context))
      return leave_undecided(Reason::weak_invasion, fate);
    if (!invasion.falls()) continue;
    corrections[i] = -invasion.rate / state.decay_rate;
    state.decay_rate = -invasion.rate;
  }
  const bool is_rough = fate.end_time < criteria::slow_decay::seasons_for_rate * survey.period;
  for (std::size_t i = 0; is_rough && i < context.dimension(); ++i) {
    if (!std::isnan(corrections[i]) || std::isnan(fate.states[i].decay_rate)) continue;
    fate.states[i].decay_rate = missing;
    corrections[i] = infinite;
  }
  correct_decay_of_values(context, corrections, fate);
}

bool residents_keep_to(const Context& context, const Community& community, const Fate& fate) {
  using namespace criteria::slow_decay;
  for (std::size_t i = 0; i < context.dimension(); ++i) {
    if (community.absent[i] || community.fate.states[i].ignorable || context.model.states[i].hidden)
      continue;
    const StateFate &own = fate.states[i], &theirs = community.fate.states[i];
    const double allowed =
        (community.is_chaotic() ? chaotic_residents_within : residents_within) *
        context.scale(i, std::max(std::abs(theirs.liminf), std::abs(theirs.limsup)));
    if (!(std::abs(own.liminf - theirs.liminf) <= allowed &&
          std::abs(own.limsup - theirs.limsup) <= allowed))
      return false;
  }
  return true;
}

// Near a transcritical bifurcation y' = y (exponent - k y). If the growth rate is seen to be linear
// in y, and is negative both here and at 0, there is no rest between.
bool falls_to_its_exponent(const StateEnd& end, const Invasion& invasion) {
  if (!end.keeps_falling()) return false;
  const auto [earlier_rate, earlier_level] = end.earlier;
  const auto [rate, level] = end.later;
  const double at_zero = rate - level * (earlier_rate - rate) / (earlier_level - level);
  return std::abs(at_zero - invasion.rate) < criteria::slow_decay::linear_within * -rate;
}

bool dies_slowly_on(const Context& context, const Survey& survey, const Community& community,
                    const OrbitEnd& end, const Fate& fate) {
  for (std::size_t i = 0; i < context.dimension(); ++i) {
    if (!community.absent[i] || !end.states[i].is_positive()) continue;
    if (!community.invasions[i].falls()) return false;
    const double depth = std::log(survey.least_sizes[i] / fate.states[i].limsup);
    if (depth > criteria::slow_decay::negligible_depth) continue;
    if (community.is_chaotic() || !falls_to_its_exponent(end.states[i], community.invasions[i]))
      return false;
  }
  return is_attractor(community.fate.kind) && residents_keep_to(context, community, fate);
}

// With an exponent of 0 the fall is as a power of t, and no longer run tells it from one to a tiny
// equilibrium.
bool falls_with_open_exponent(const Context& context, const Community& community,
                              const OrbitEnd& end, const Fate& fate) {
  if (!community.is_on_threshold()) return false;
  for (std::size_t i = 0; i < context.dimension(); ++i) {
    if (!community.absent[i] || !end.states[i].is_positive()) continue;
    if (!end.states[i].keeps_falling()) return false;
  }
  return residents_keep_to(context, community, fate);
}

void describe_slow_decay(const Context& context, const Community& community, Fate& fate) {
  fate.kind = community.fate.kind;
  fate.reason = Reason::none;
  fate.period = community.fate.period;
  fate.lyapunov = community.fate.lyapunov;
  fate.lyapunov_error = community.fate.lyapunov_error;
  fate.settle_time = fate.end_time;
  for (std::size_t i = 0; i < context.dimension(); ++i) {
    const Invasion& invasion = community.invasions[i];
    fate.states[i] = community.absent[i] ? dying_at(invasion.falls() ? -invasion.rate : missing)
                                         : community.fate.states[i];
  }
}

// An invader that does not act on the residents bursts up for ever longer or ever less often, by
// the sign of its exponent. No irregular run can tell which.
void review_persistence(const Context& context, const Boundary& boundary, const OrbitEnd& end,
                        Fate& fate) {
  if (fate.kind == Kind::equilibrium || fate.kind == Kind::periodic) return;
  const StateSet lost = lost_in(context, fate);
  for (const Community& community : boundary.communities) {
    if (!community.has_exponents() || community.can_be_invaded() ||
        is_subset(community.absent, lost) || community.is_steady(context) ||
        !residents_keep_to(context, community, fate))
      continue;
    if (end.has_state_below_range()) return;
    return leave_undecided(community.attracts() ? Reason::transient : Reason::weak_invasion, fate);
  }
}

void describe_intermittent(const OrbitEnd& end, Fate& fate) {
  fate.reason = Reason::intermittent;
  for (std::size_t i = 0; i < end.states.size(); ++i) {
    if (!end.states[i].recurs) continue;
    fate.states[i].liminf = fate.states[i].liminf_error = 0;
    const bool is_impermanent =
        !end.states[i].is_class && end.states[i].recurs_steadily(fate.end_time);
    fate.states[i].survival = is_impermanent ? Survival::recurs : Survival::unknown;
  }
}

void review_undecided(const Context& context, const Survey& survey, const Boundary& boundary,
                      OrbitEnd& end, Fate& fate) {
  for (const HeteroclinicCycle& cycle : boundary.cycles) {
    if (!is_on_cycle(context, cycle, boundary.communities, end.states)) continue;
    end.snapshot.reset();
    return describe_heteroclinic(context, cycle, boundary.communities, fate);
  }
  for (const Community& community : boundary.communities) {
    if (dies_slowly_on(context, survey, community, end, fate))
      return describe_slow_decay(context, community, fate);
    if (fate.reason == Reason::transient && falls_with_open_exponent(context, community, end, fate))
      fate.reason = Reason::weak_invasion;
  }
  if (std::ranges::any_of(end.states, &StateEnd::recurs)) return describe_intermittent(end, fate);
  const auto is_wrongly_lost = [&](std::size_t i) {
    const StateEnd& state = end.states[i];
    const bool is_deep = context.can_be_lost(i) && state.is_positive() &&
                         state.coordinate < criteria::range::deep_trough;
    return (state.below_range || (is_deep && fate.reason == Reason::transient)) &&
           fate.states[i].survival != Survival::dies;
  };
  for (std::size_t i = 0; i < end.states.size(); ++i) {
    if (is_wrongly_lost(i)) return leave_undecided(Reason::below_range, fate);
  }
}

}  // namespace

bool review_fate(const Context& context, const Survey& survey, const Boundary& boundary,
                 OrbitEnd& end, Fate& fate) {
  if (end.states.empty() || end.has_broken_down) return false;
  if (survey.forcing && forcing_may_change(*survey.forcing, end, fate)) {
    leave_undecided(Reason::changing_forcing, fate);
    return false;
  }
  if (fate.kind == Kind::unbounded) return false;
  const bool was_decided = fate.kind != Kind::undecided;
  review_losses(context, survey, community_of(context, boundary.communities, fate), end, fate);
  const bool is_refuted = was_decided && fate.reason == Reason::transient;
  review_persistence(context, boundary, end, fate);
  if (fate.kind == Kind::undecided) review_undecided(context, survey, boundary, end, fate);
  return is_refuted && fate.kind == Kind::undecided;
}

}  // namespace refugia::analysis
