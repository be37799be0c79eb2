// Decides which rank computes which points. It knows no clock, thread or message.
#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <span>
#include <vector>

#include "cluster/messages.hpp"
#include "store/points.hpp"

namespace refugia::cluster {

struct Sizing {
  std::size_t members = 1;      ///< of a point
  std::size_t record_size = 1;  ///< values of a point
  std::uint64_t chunk = 0;      ///< if positive, the points of every chunk
};

/// Each rank computes one chunk and has one queued. Once a rank is idle, the queued chunks are
/// recalled and shared out again, so that none waits behind a costly one.
class Scheduler {
 public:
  struct Dispatch {
    int rank;
    Order order;
  };

  Scheduler(store::PointSet points, std::span<const int> threads, Sizing sizing);

  /// What to send now, given the seconds until the run must stop.
  std::vector<Dispatch> dispatch(double seconds_left);
  void receive(int rank, const Answer& answer);
  /// Points that a later round has chosen.
  void add(const store::PointSet& points);

  /// Whether any chunk awaits its answer.
  [[nodiscard]] bool waiting() const { return idle_ranks_ < ranks_.size(); }
  [[nodiscard]] bool finished() const { return !waiting() && unassigned_.empty(); }

 private:
  struct Worker {
    int threads;
    int held = 0;
    double last_points = 0;  // of the last chunk that it finished
    double point_seconds = 0;
  };

  [[nodiscard]] std::uint64_t chunk_size(const Worker& worker, double seconds_left) const;
  [[nodiscard]] double points_for_members(const Worker& worker, double members_per_thread) const;

  store::PointSet unassigned_;
  std::uint64_t unfinished_;
  double total_points_;  // those unfinished when points were last added
  double total_threads_ = 0;
  Sizing sizing_;
  std::vector<Worker> ranks_;
  std::deque<int> free_places_;     // a rank for each chunk that it could take
  std::vector<int> unused_places_;  // those that were passed over while `ending_`
  std::size_t idle_ranks_;
  bool ending_ = false;
};

}  // namespace refugia::cluster
