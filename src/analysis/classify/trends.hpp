// Sustained decay and growth. Being small proves nothing: a population is dying only if it would
// go on falling as fast however rare it became.
#pragma once

#include <vector>

#include "analysis/orbits/orbit_recorder.hpp"

namespace refugia::analysis {

struct Decline {
  StateSet dying;
  std::vector<double> rates;  ///< positive; NaN for one that is gone already
  /// No dying population is catching up with another in a way that could turn either round.
  bool irreversible = false;
};

/// At the end of the run a smaller fall is accepted.
Decline find_decline(const Context& context, const OrbitRecorder& log, const solver::Lane& lane,
                     bool at_end);

/// Whether making these populations rarer changes every per-capita rate by little beside `rates`.
bool is_rare_enough(const Context& context, const solver::Lane& lane, const StateSet& dying,
                    std::span<const double> rates);

/// The states that grow without bound; all false if there is no such evidence.
StateSet find_escape(const Context& context, const OrbitRecorder& log, const solver::Lane& lane,
                     const Decline& decline);

/// Whether a population has had ever deeper troughs, between peaks that stay high.
bool looks_heteroclinic(const Context& context, const OrbitRecorder& log);

}  // namespace refugia::analysis
