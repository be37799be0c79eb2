// Cycles of saddles on the boundary that attract.
#pragma once

#include <span>
#include <vector>

#include "analysis/invasion/community.hpp"
#include "analysis/invasion/faces.hpp"
#include "analysis/orbits/state_ends.hpp"

namespace refugia::analysis {

struct HeteroclinicCycle {
  std::vector<std::size_t> saddles;  ///< indices of communities, rising
  double growth = 0;                 ///< of the logarithm of a stay, from one saddle to the next
  /// On arrival at one of the saddles, each population's depth as a multiple of the next invader's.
  std::size_t arrival = 0;
  std::vector<double> depths;
};

/// Near the boundary an orbit spends nearly all its time at saddles, where the logarithm of each
/// rare population moves at its exponent. The first to come up decides the next saddle. A cycle
/// attracts if the stays grow, which for a simple one means that the ratios of loss to gain
/// multiply to over 1.
std::vector<HeteroclinicCycle> attracting_cycles(const InvariantFaces& faces,
                                                 std::span<const Community> communities);

/// Whether an orbit ended so deep in the cycle that it can only go on round it.
bool is_on_cycle(const Context& context, const HeteroclinicCycle& cycle,
                 std::span<const Community> communities, std::span<const StateEnd> ends);

void describe_heteroclinic(const Context& context, const HeteroclinicCycle& cycle,
                           std::span<const Community> communities, Fate& fate);

}  // namespace refugia::analysis
