// How a member's run ended.
#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "analysis/classify/known_equilibria.hpp"
#include "analysis/orbits/orbit_recorder.hpp"
#include "analysis/orbits/state_ends.hpp"

namespace refugia::analysis {

/// What a monitor hands on about its member, beside its fate.
struct OrbitEnd {
  std::vector<double> spectrum;  ///< of Lyapunov exponents, if several were asked for
  /// The equilibrium that it reached, if the search at its point had missed it.
  std::optional<Equilibrium> new_equilibrium;
  /// Empty if it failed, or came to an equilibrium whose roots account for all its losses.
  std::vector<StateEnd> states;
  bool has_broken_down = false;  ///< the equations could not be followed further
  bool has_blown_up = false;     ///< in finite time, so that no later time is left
  /// Where it ended, if it was in motion or if `states` has a loss to be looked into, and its mean
  /// time between returns to a section.
  std::shared_ptr<const solver::Snapshot> snapshot;
  double return_time = missing;
  std::span<const double> parameters;  ///< those of the snapshot

  [[nodiscard]] bool has_state_below_range() const {
    return std::ranges::any_of(states, &StateEnd::below_range);
  }
};

/// A member whose lane the solver has given up.
struct BrokenRun {
  const Context& context;
  solver::Lane& lane;
  solver::Outcome outcome;
  const KnownEquilibria& known;
  OrbitRecorder* recorder;  ///< null if the orbit was not being recorded
};

/// Reads the lane's last values into `now`.
void describe_breakdown(const BrokenRun& run, PresentState& now, Fate& fate, OrbitEnd& end);

}  // namespace refugia::analysis
