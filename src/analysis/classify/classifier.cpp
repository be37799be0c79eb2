#include "analysis/classify/classifier.hpp"

#include <cmath>

#include "analysis/classify/aperiodic.hpp"
#include "analysis/classify/cycles.hpp"
#include "analysis/classify/escape.hpp"
#include "analysis/classify/extinction.hpp"
#include "analysis/classify/singular_end.hpp"
#include "analysis/classify/undecided.hpp"
#include "analysis/criteria/general.hpp"
#include "analysis/criteria/rest.hpp"

namespace refugia::analysis {
namespace {

bool describe_stable_equilibrium(const Evidence& evidence, const Extinctions& extinctions,
                                 ClassifierState& state, Fate& fate) {
  search_near_orbit(evidence, extinctions.dying, state.equilibria);
  const bool arrives = has_arrived(evidence.context, evidence.now, evidence.trial_rates,
                                   &extinctions, state.equilibria, state.approach) ||
                       follows_linearisation(evidence, state.equilibria, state.approach);
  return arrives &&
         describe_arrival(evidence.context, evidence.now, state.equilibria, state.approach, fate);
}

// Fast seasons are many within one of the model's own time scales, but an orbit that has closed in
// has seen those too.
bool has_come_from_afar(const Evidence& evidence, const StateSet& left_out) {
  const Series& windows = evidence.orbit.windows;
  for (std::size_t i = 0; i < left_out.size(); ++i) {
    const double range = relative_range(evidence.context, i, windows.over(0, windows.size(), i));
    if (!left_out[i] && range > criteria::rest::linear_radius) return true;
  }
  return false;
}

// Without a root, only a long stay tells a rest from a passage by a saddle, unless no population is
// left.
bool describe_rest_without_root(const Evidence& evidence, const Extinctions& extinctions,
                                const ClassifierState& state, Fate& fate) {
  const PresentState& now = evidence.now;
  const bool has_stayed_long =
      evidence.at_end ||
      (now.forcing_period > 0 && has_come_from_afar(evidence, state.left_out.all) &&
       now.time > criteria::forcing::least_periods_of_rest *
                      std::max(now.forcing_period, now.longest_lag));
  return (has_stayed_long || all_populations_die(evidence.context, extinctions.dying)) &&
         describe_stillness(evidence, extinctions, state.left_out, state.equilibria, fate);
}

bool has_seen_enough_seasons(const PresentState& now) {
  return !std::isfinite(now.forcing_period) ||
         now.time >=
             2 * now.last_scheduled_change + criteria::forcing::least_periods * now.forcing_period;
}

void note_settling(double time, ClassifierState& state, Fate& fate) {
  if (fate.kind != state.settled_kind) state.settled_at = time;
  state.settled_kind = fate.kind;
  fate.settle_time = state.settled_at;
}

}  // namespace

void reset(ClassifierState& state, const Context& context, std::span<const double> parameters,
           std::span<const Equilibrium> equilibria, const PresentState& start) {
  reset(state.equilibria, context, parameters, equilibria, start);
  reset(state.approach, state.equilibria);
  state.dying.assign(context.dimension(), false);
  state.left_out.unfelt = state.dying;
  state.settled_kind = Kind::undecided;
}

Judgement classify(const Evidence& evidence, ClassifierState& state, Fate& fate) {
  REFUGIA_ASSERT(evidence.orbit.windows.size() > 0, "a window has been recorded");
  REFUGIA_ASSERT(evidence.orbit.windows.latest() == evidence.now.time, "the record is up to date");
  REFUGIA_ASSERT(fate.states.size() == evidence.context.model.states.size(),
                 "the fate has room for every state");
  const KnownEquilibria& known = state.equilibria;

  // The dying are found first, as every other rule is about the states that are left.
  const Extinctions extinctions = find_extinctions(evidence);
  state.dying = extinctions.dying;
  find_left_out(evidence, extinctions.dying, state.left_out);
  const LeftOut& left_out = state.left_out;

  if (describe_stable_equilibrium(evidence, extinctions, state, fate)) return Judgement::arrived;

  if (describe_growing_swings(evidence.context, evidence.parameters, evidence.orbit.windows, false,
                              fate))
    return Judgement::unbounded;

  const ReturnMap map(evidence.context, evidence.orbit, left_out.all);
  if (has_seen_enough_seasons(evidence.now) &&
      (describe_rest_without_root(evidence, extinctions, state, fate) ||
       describe_cycle(evidence, extinctions, left_out, map, known, fate) ||
       describe_torus_or_chaos(evidence, extinctions, left_out, map, fate))) {
    note_settling(evidence.now.time, state, fate);
    fate.reason = Reason::none;
    doubt_residues(evidence, fate);
    return Judgement::settled;
  }

  if (!evidence.at_end) {
    const bool never_settled = fate.kind == Kind::undecided;
    return never_settled && needs_tangent(evidence, map) ? Judgement::needs_tangent
                                                         : Judgement::undecided;
  }
  if (describe_escape(evidence, extinctions, left_out, fate)) return Judgement::unbounded;
  describe_undecided(evidence, extinctions, left_out, map, known, fate);
  doubt_residues(evidence, fate);
  return Judgement::undecided;
}

}  // namespace refugia::analysis
