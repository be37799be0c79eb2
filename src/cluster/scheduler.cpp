#include "cluster/scheduler.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "formula/invariant.hpp"

namespace refugia::cluster {
namespace {

// SIMD lanes stand idle at the end of a chunk, so a chunk should refill them many times. These are
// members for each thread.
constexpr double fewest_members = 64;
constexpr double first_members = 256;
constexpr double efficient_members = 1024;

// A stop loses the chunks being computed, so they should be short too.
constexpr double usual_seconds = 1;
constexpr double longest_seconds = 30;
constexpr double chunks_per_second = 2000;  // of all ranks together; far below what rank 0 can take

constexpr double most_growth = 16;              // from one chunk to the next
constexpr double fewest_chunks_per_rank = 128;  // so that a costly region falls to several ranks
constexpr double most_values = 1 << 21;         // 16 MB

}  // namespace

Scheduler::Scheduler(store::PointSet points, std::span<const int> threads, Sizing sizing)
    : unassigned_(std::move(points)),
      unfinished_(unassigned_.size()),
      total_points_(static_cast<double>(unfinished_)),
      sizing_(sizing),
      idle_ranks_(threads.size()) {
  REFUGIA_ASSERT(!threads.empty() && sizing.members > 0 && sizing.record_size > 0,
                 "there is a rank, and a point has members and values");
  for (const int count : threads) {
    REFUGIA_ASSERT(count > 0, "every rank has a thread");
    ranks_.push_back({count});
    total_threads_ += count;
  }
  // A lone rank has no messages to wait for, and sizes its chunks better one at a time.
  const int places = ranks_.size() == 1 ? 1 : 2;
  for (int place = 0; place < places; ++place) {
    for (std::size_t rank = 0; rank < ranks_.size(); ++rank) free_places_.push_back(rank);
  }
}

double Scheduler::points_for_members(const Worker& worker, double members_per_thread) const {
  return std::ceil(members_per_thread * worker.threads / static_cast<double>(sizing_.members));
}

std::uint64_t Scheduler::chunk_size(const Worker& worker, double seconds_left) const {
  const double fitting = std::max(1.0, most_values / static_cast<double>(sizing_.record_size));
  if (sizing_.chunk > 0) return std::min(sizing_.chunk, static_cast<std::uint64_t>(fitting));

  const double efficient = points_for_members(worker, efficient_members);
  double size = points_for_members(worker, first_members);
  if (worker.last_points > 0) {
    const auto lasting = [&](double seconds) { return seconds / worker.point_seconds; };
    const double usual =
        std::max(usual_seconds, static_cast<double>(ranks_.size()) / chunks_per_second);
    size = std::min(efficient, lasting(longest_seconds));
    size = std::min({std::max(size, lasting(usual)), most_growth * worker.last_points,
                     lasting(seconds_left / 2)});
  }
  const double share = worker.threads / total_threads_;
  if (ranks_.size() > 1) {
    size = std::min({size, std::max(efficient, total_points_ * share / fewest_chunks_per_rank),
                     static_cast<double>(unassigned_.size()) * share / 4});
  }
  const double least =
      std::min(points_for_members(worker, fewest_members), std::ceil(total_points_ * share));
  return static_cast<std::uint64_t>(std::min(std::max(size, least), fitting));
}

std::vector<Scheduler::Dispatch> Scheduler::dispatch(double seconds_left) {
  std::vector<Dispatch> orders;
  for (; !unassigned_.empty() && !free_places_.empty(); free_places_.pop_front()) {
    const int rank = free_places_.front();
    Worker& worker = ranks_[rank];
    if (ending_ && worker.held > 0) {
      unused_places_.push_back(rank);
      continue;
    }
    if (worker.held++ == 0) --idle_ranks_;
    orders.push_back(
        {rank, {Order::Kind::compute, unassigned_.take(chunk_size(worker, seconds_left))}});
    REFUGIA_ASSERT(orders.back().order.points.count > 0, "no chunk is empty");
    REFUGIA_ASSERT(worker.held <= 2, "a rank has at most one chunk queued");
  }
  if (idle_ranks_ > 0 && !std::exchange(ending_, true)) {
    for (std::size_t rank = 0; rank < ranks_.size(); ++rank) {
      if (ranks_[rank].held > 1) orders.push_back({static_cast<int>(rank), {Order::Kind::recall}});
    }
  }
  return orders;
}

void Scheduler::receive(int rank, const Answer& answer) {
  constexpr double shortest_seconds = 1e-9;
  REFUGIA_ASSERT(rank >= 0 && std::cmp_less(rank, ranks_.size()) && ranks_[rank].held > 0,
                 "an answer comes from a rank that has a chunk");
  Worker& worker = ranks_[rank];
  if (--worker.held == 0) ++idle_ranks_;
  free_places_.push_back(rank);
  if (answer.kind == Answer::Kind::finished) {
    unfinished_ -= answer.points.count;
    worker.last_points = static_cast<double>(answer.points.count);
    worker.point_seconds = std::max(answer.seconds, shortest_seconds) / worker.last_points;
  } else {
    unassigned_.add(answer.points);
  }
}

void Scheduler::add(const store::PointSet& points) {
  if (points.empty()) return;
  for (const store::Range& range : points.ranges()) unassigned_.add(range);
  unfinished_ += points.size();
  total_points_ = static_cast<double>(unfinished_);
  // Chunks are queued again only when every rank can have two of a useful size.
  const double plenty = 2 * first_members * total_threads_ / static_cast<double>(sizing_.members);
  if (idle_ranks_ > 0 || static_cast<double>(unassigned_.size()) < plenty) return;
  ending_ = false;
  free_places_.insert(free_places_.end(), unused_places_.begin(), unused_places_.end());
  unused_places_.clear();
}

}  // namespace refugia::cluster
