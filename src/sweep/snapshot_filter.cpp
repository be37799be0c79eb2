#include "sweep/snapshot_filter.hpp"

#include <algorithm>

#include "analysis/classify/attractors.hpp"

namespace refugia::sweep {

void SnapshotFilter::reset(std::size_t members) {
  if (finished_.size() != members) finished_ = std::vector<std::atomic<bool>>(members);
  for (std::atomic<bool>& flag : finished_) flag.store(false, std::memory_order_relaxed);
  next_ = 0;
  kept_.clear();
}

void SnapshotFilter::note_finished(std::size_t member, const model::Model& model,
                                   std::span<const analysis::Fate> fates,
                                   std::span<analysis::OrbitEnd> ends) {
  const bool has_snapshot = ends[member].snapshot != nullptr;
  finished_[member].store(true, std::memory_order_release);
  if (!has_snapshot) return;  // most members, which need not take the lock
  const std::lock_guard lock(mutex_);
  for (; next_ < finished_.size() && finished_[next_].load(std::memory_order_acquire); ++next_) {
    if (!ends[next_].snapshot) continue;
    const auto matches = [&](std::size_t earlier) {
      return analysis::is_same_attractor(model, fates[earlier], fates[next_]);
    };
    if (std::ranges::any_of(kept_, matches)) {
      ends[next_].snapshot.reset();
    } else {
      kept_.push_back(next_);
    }
  }
}

}  // namespace refugia::sweep
