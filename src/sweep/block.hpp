// The points that are being worked on together, and all that is known of them so far.
#pragma once

#include <memory>
#include <vector>

#include "analysis/classify/attractors.hpp"
#include "analysis/orbits/attractor_sampler.hpp"
#include "analysis/orbits/monitor.hpp"
#include "refugia/model/initial_history.hpp"
#include "sweep/snapshot_filter.hpp"

namespace refugia::sweep {

struct MemberWork {
  std::unique_ptr<model::InitialHistory> history;
  std::vector<double> start;  ///< the dynamic states at t = 0, if members are to be stored
  /// When each was first held at 0; empty if none was.
  std::vector<double> held_at_zero;
};

struct PointWork {
  std::vector<double> parameters;
  std::vector<analysis::Equilibrium> equilibria;
  std::vector<MemberWork> members;
  std::vector<analysis::Fate> fates;
  std::vector<analysis::OrbitEnd> orbit_ends;
  std::unique_ptr<SnapshotFilter> snapshots = std::make_unique<SnapshotFilter>();
  std::vector<analysis::Group> groups;
  /// By the member that was followed; empty if none was.
  std::vector<analysis::AttractorSample> samples;

  [[nodiscard]] const analysis::AttractorSample* sample_of(const analysis::Group& group) const {
    return samples.empty() ? nullptr : &samples[group.members[0]];
  }
};

}  // namespace refugia::sweep
