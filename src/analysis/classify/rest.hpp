// Whether an orbit comes to rest: at an equilibrium with a stable root, or just by keeping still.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "analysis/classify/extinction.hpp"
#include "analysis/classify/ignorable.hpp"
#include "analysis/classify/known_equilibria.hpp"
#include "analysis/fate.hpp"

namespace refugia::analysis {

/// How an orbit stood to the stable equilibria at the last check.
struct Approach {
  /// The nearest, or before the first check any.
  std::optional<KnownEquilibria::Stable> target;
  double distance = missing;
  /// Whether it was near the target, with the populations that the target lacks dying.
  bool on_course = false;
  /// Since when those have fallen as their invasion rates say.
  double falling_since = 0;
  std::vector<double> decay_rates;  ///< of those
};

/// Starts afresh for a member, keeping the memory.
void reset(Approach& approach, const KnownEquilibria& known);

/// If so, `has_arrived` reads only the time and the recent ranges of the present state.
inline bool are_stable_ones_interior(const KnownEquilibria& known) {
  for (const auto& stable : known.stable) {
    if (!known[stable.index].interior) return false;
  }
  return true;
}

/// Whether it is closing in on a stable equilibrium from so near that the linearisation holds.
/// It needs no record. `extinctions`, if any, may vouch for populations whose invasion rates do
/// not.
bool has_arrived(const Context& context, const PresentState& now, const TrialRates& trial_rates,
                 const Extinctions* extinctions, const KnownEquilibria& known, Approach& approach);

/// How much longer that should take. There must be a target.
double time_to_arrival(const KnownEquilibria& known, const Approach& approach);

/// For an orbit that has arrived: how much longer until only the solver's noise is left.
double time_to_stillness(const Context& context, const Approach& approach);

/// Whether that is so. Of `now` it reads only the recent ranges.
bool is_still_at_target(const Context& context, const PresentState& now,
                        const KnownEquilibria& known, const Approach& approach);

/// Whether, from farther off, its envelope shrinks at the rate of the target's rightmost root.
bool follows_linearisation(const Evidence& evidence, const KnownEquilibria& known,
                           const Approach& approach);

/// The fate of an orbit that goes to the target. Returns false if it may yet set off an impulse, or
/// a counter has yet to reach its limit; in a model with either, `now` must be complete.
bool describe_arrival(const Context& context, const PresentState& now, const KnownEquilibria& known,
                      const Approach& approach, Fate& fate);

/// Describes the fate if all that are not left out have stopped moving, beside a state at which
/// their rates vanish and that is not known to be unstable.
bool describe_stillness(const Evidence& evidence, const Extinctions& extinctions,
                        const LeftOut& left_out, const KnownEquilibria& known, Fate& fate);

/// Whether an orbit that was found at rest with the values `then` is no farther from that rest,
/// and the dying are lower still. Of `now` it reads only the values and growth rates.
bool has_stayed(const Context& context, const Fate& rest, std::span<const double> then,
                const PresentState& now);

}  // namespace refugia::analysis
