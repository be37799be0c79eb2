// All that is known of the boundary at one point.
#pragma once

#include <vector>

#include "analysis/invasion/community.hpp"
#include "analysis/invasion/heteroclinic.hpp"
#include "analysis/invasion/survey.hpp"
#include "analysis/orbits/orbit_end.hpp"

namespace refugia::analysis {

struct Boundary {
  std::vector<Community> communities;
  std::vector<HeteroclinicCycle> cycles;  ///< that attract
  /// Whether some part of it has no linearisation, or an attractor that was not established.
  bool has_gaps = false;
  /// Whether it has no gaps and repels, so that almost every bounded orbit from the interior
  /// persists.
  bool repels = false;
};

/// With the communities that are equilibria, which need no integration.
Boundary boundary_of_equilibria(const Context& context, const Survey& survey);

/// Adds an equilibrium on the boundary if it is stable on its face, and new.
void add_community_at(const Context& context, const Survey& survey, const Equilibrium& equilibrium,
                      Boundary& boundary);

/// Adds the attractor on which an orbit ended, if that is on the boundary and new. Returns whether
/// it did, and then the last community still needs its exponents.
bool add_community_of(const Context& context, const Survey& survey, const Fate& fate,
                      const OrbitEnd& end, Boundary& boundary);

/// Once the communities have their exponents.
void find_cycles(const Survey& survey, Boundary& boundary);
/// Once the runs on the faces have been reviewed, and any that failed has been noted as a gap.
void settle_whether_it_repels(const Survey& survey, Boundary& boundary);

}  // namespace refugia::analysis
