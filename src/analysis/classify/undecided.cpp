#include "analysis/classify/undecided.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/classify/aperiodic.hpp"
#include "analysis/classify/bounds.hpp"
#include "analysis/classify/drift.hpp"
#include "analysis/classify/lyapunov.hpp"
#include "analysis/criteria/undecided.hpp"

namespace refugia::analysis {
namespace {

// Whether populations have had ever deeper troughs, between peaks that stay high.
bool seems_heteroclinic(const Context& context, const Series& windows) {
  using namespace criteria::heteroclinic;
  if (windows.size() < fewest_windows) return false;
  const std::size_t split =
      std::max<std::size_t>(windows.first_after(early_share * windows.latest()), 1);
  int deepening = 0;
  for (std::size_t i = 0; i < context.dimension(); ++i) {
    if (!context.can_be_lost(i)) continue;
    const Segment early = windows.over(0, split, i), late = windows.over(split, windows.size(), i);
    const bool recovers = late.high > early.high - recovery_margin;
    const double depth = std::max(deepening_share * early.range(), least_deepening);
    deepening += recovers && late.low < early.low - depth;
  }
  return deepening >= fewest_populations;
}

// Whether an oscillation that was still going on at `since` has kept within one envelope.
bool keeps_envelope(const Evidence& evidence, const Extinctions& extinctions,
                    const StateSet& left_out, const Exponent& exponent, double since) {
  using namespace criteria::undecided;
  const Series& returns = evidence.orbit.returns;
  const Halves halves(evidence.orbit.windows);
  if (!halves.exist() || !extinctions.irreversible) return false;
  if (returns.size() < many_returns || returns.latest() < since) return false;
  if (drifts_on_cycle(evidence.context, returns, 1, left_out, most_change_per_loop)) return false;
  const double leeway =
      exponent.growth() > divergent_growth ? divergent_envelope_leeway : envelope_leeway;
  for (std::size_t i = 0; i < evidence.context.dimension(); ++i) {
    if (left_out[i]) continue;
    if (sinks_steadily(evidence.orbit.windows, i)) return false;
    // A drift would move both ends of the envelope one way, and growth would move both outward.
    const Segment early = halves.early(i), late = halves.late(i);
    const double allowed = leeway * early.range();
    if (!(late.low >= early.low - allowed && late.high <= early.high + allowed)) return false;
  }
  return true;
}

}  // namespace

void describe_undecided(const Evidence& evidence, const Extinctions& extinctions,
                        const LeftOut& left_out, const ReturnMap& map, const KnownEquilibria& known,
                        Fate& fate) {
  using namespace criteria::undecided;
  const Context& context = evidence.context;
  const Series& windows = evidence.orbit.windows;
  const Exponent exponent =
      evidence.has_valid_tangents() ? estimate_exponent(*evidence.tangents, 0) : Exponent{};
  fate.lyapunov = exponent.value;
  fate.lyapunov_error = exponent.error;

  const std::size_t from = windows.first_after((1 - late_share) * windows.latest());
  const bool steady =
      keeps_envelope(evidence, extinctions, left_out.all, exponent, windows.begin(from));
  const bool heteroclinic = seems_heteroclinic(context, windows);
  for (std::size_t i = 0; i < context.dimension(); ++i) {
    StateFate& state = fate.states[i];
    state = steady && extinctions.dying[i]
                ? dying_at(extinctions.rates[i])
                : bounds_over(context, i, windows.over(from, windows.size(), i),
                              windows.latest() - windows.begin(from), infinite);
    if (steady && left_out.ignorable[i])
      state = fate_of_ignorable_over_halves(evidence, extinctions.dying, i);
    if (!steady || heteroclinic) state.survival = Survival::unknown;
  }

  if (heteroclinic) {
    fate.reason = Reason::heteroclinic;
  } else if (is_near_unstable(evidence, extinctions.dying, known)) {
    fate.reason = Reason::unstable_equilibrium;
  } else if (exponent.growth() > weak_growth && is_irregular(map)) {
    fate.reason = Reason::weak_exponent;
  } else {
    fate.reason = steady ? Reason::slow_convergence : Reason::transient;
  }
}

void doubt_residues(const Evidence& evidence, Fate& fate) {
  const Context& context = evidence.context;
  const Series& windows = evidence.orbit.windows;
  bool any_residue = false, any_dies = false;
  for (std::size_t i = 0; i < context.dimension(); ++i) {
    StateFate& state = fate.states[i];
    any_dies |= state.survival == Survival::dies;
    if (!context.is_population(i) || state.survival == Survival::dies ||
        evidence.now.states[i].follows_integral)
      continue;
    const double error = context.noise() * std::exp(windows.over(0, windows.size(), i).high);
    if (state.limsup < error &&
        context.steady_rates.keeps_errors(evidence.parameters, evidence.now.time, i)) {
      for (double* own : {&state.liminf_error, &state.limsup_error, &state.mean_error})
        *own = std::max(*own, error);
      state.survival = Survival::unknown;
      any_residue = true;
    }
  }
  if (!any_residue || any_dies) return;
  fate.kind = Kind::undecided;
  fate.reason = Reason::residue;
  fate.clear_attractor_figures();
}

void leave_undecided(Reason reason, Fate& fate) {
  fate.kind = Kind::undecided;
  fate.reason = reason;
  fate.clear_attractor_figures();
  // A bound of 0 or infinity would state what has just been taken back.
  const auto estimate = [](const StateFate& state, double value) {
    return state.survival == Survival::dies || std::isinf(value) ? missing : value;
  };
  for (StateFate& state : fate.states) {
    state = reason == Reason::below_range
                ? StateFate{}
                : StateFate{estimate(state, state.liminf), estimate(state, state.limsup),
                            estimate(state, state.mean)};
  }
}

void describe_unrecorded(const PresentState& now, Fate& fate) {
  fate.reason = Reason::transient;
  for (std::size_t i = 0; i < now.states.size(); ++i) {
    const double value = now.states[i].value;
    fate.states[i] = {value, value, value};
  }
}

}  // namespace refugia::analysis
