// Keeps a snapshot for only the first member on each attractor, which is the one that is sampled.
#pragma once

#include <atomic>
#include <mutex>
#include <span>
#include <vector>

#include "analysis/fate.hpp"
#include "analysis/orbits/monitor.hpp"

namespace refugia::sweep {

/// For the members of one point, which finish in any order and on any threads.
class SnapshotFilter {
 public:
  void reset(std::size_t members);
  /// Drops the snapshots of the members so far that match an earlier one. It goes through them in
  /// order, as group_members() does, so that the same ones are kept for any threads.
  void note_finished(std::size_t member, const model::Model& model,
                     std::span<const analysis::Fate> fates, std::span<analysis::OrbitEnd> ends);

 private:
  std::vector<std::atomic<bool>> finished_;
  std::mutex mutex_;
  std::size_t next_ = 0;  ///< the first member that has not been looked at
  std::vector<std::size_t> kept_;
};

}  // namespace refugia::sweep
