// The equilibria that one member may reach, and where its orbit lies among them.
#pragma once

#include <span>
#include <vector>

#include "analysis/classify/orbit.hpp"
#include "analysis/criteria/general.hpp"
#include "analysis/equilibria/equilibria.hpp"

namespace refugia::analysis {

struct KnownEquilibria {
  struct Stable {
    std::size_t index;
    double decay;  ///< minus the real part of the rightmost root
  };

  std::span<const double> parameters;
  std::span<const Equilibrium> given;  ///< by the search at the member's point
  std::vector<Equilibrium> found;      ///< from the member's own orbit
  /// Those that attract this member. A population that it lacks cannot invade.
  std::vector<Stable> stable;
  StateSet absent;  ///< the populations that have been 0 from the start
  bool none_absent = true;
  int searches = 0;

  [[nodiscard]] std::size_t size() const { return given.size() + found.size(); }
  [[nodiscard]] const Equilibrium& operator[](std::size_t index) const {
    return index < given.size() ? given[index] : found[index - given.size()];
  }
};

/// Starts afresh for a member, keeping the memory. Of `start` it reads only the values.
void reset(KnownEquilibria& known, const Context& context, std::span<const double> parameters,
           std::span<const Equilibrium> given, const PresentState& start);
/// Takes note of the absent populations that have since appeared. Returns whether any has.
bool note_appearances(KnownEquilibria& known, const Context& context, const PresentState& now);

inline bool lacks(const Context& context, const Equilibrium& equilibrium, std::size_t state) {
  return context.is_population(state) && equilibrium.state[state] == 0;
}

/// A root nearer to 0 than this cannot be told from it.
inline double neutral_width(const Equilibrium& equilibrium) {
  return std::max(criteria::accuracy::newton * equilibrium.rate_scale, equilibrium.root_error);
}

/// The relative distance of one state's value from the equilibrium, less the noise.
double offset_from(const Context& context, const Equilibrium& equilibrium, std::size_t state,
                   double value);
/// The greatest offset over the recent ranges of the states that the equilibrium has.
double distance_from(const Context& context, const Equilibrium& equilibrium,
                     const PresentState& now);

/// If the orbit is nearly still and no known equilibrium is near, runs Newton's method from it.
void search_near_orbit(const Evidence& evidence, const StateSet& dying, KnownEquilibria& known);

bool is_near_unstable(const Evidence& evidence, const StateSet& dying,
                      const KnownEquilibria& known);

/// Whether the last `loops` returns keep so near an equilibrium that is not unstable that they may
/// be a slow spiral.
bool may_spiral_in(const Evidence& evidence, const StateSet& dying, const KnownEquilibria& known,
                   std::size_t loops);

/// The least rate at which a spiral closes in on, or leaves, a focus that the last `loops` returns
/// go round. It is 0 for a centre, and infinite if there is no focus.
double least_damping_within(const Evidence& evidence, const StateSet& left_out,
                            const KnownEquilibria& known, std::size_t loops);

}  // namespace refugia::analysis
