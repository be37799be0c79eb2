// The processes of one run. Rank 0 hands out chunks of points and computes some itself.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "cluster/stop.hpp"
#include "refugia/sweep/sweep.hpp"
#include "store/journal.hpp"
#include "store/points.hpp"

namespace refugia::cluster {

class Link;

struct Rank {
  int threads = 1;
  int cpus = 1;     ///< that it may run on
  int sharers = 1;  ///< ranks that may run on those, itself included
  std::string instruction_set;
};

struct Plan {
  store::PointSet points;
  std::size_t members = 1;  ///< of each point
  std::uint64_t chunk = 0;  ///< points in a chunk; 0 sizes chunks by their measured cost
  std::optional<Deadline> deadline{};
  /// Takes each finished chunk. If it throws, every rank stops before the exception is passed on.
  std::function<void(const store::Chunk&)> save;
  /// Called many times a second.
  std::function<void()> tick = [] {};

  // For a study in rounds.
  /// Called after each `save`. Returns the points that are now to be computed as well.
  std::function<store::PointSet()> further_points{};
  /// The values of the swept parameters, point by point.
  std::function<std::vector<double>(store::Range)> locations{};
};

/// One for each process, on its main thread. It starts MPI only if a launcher such as mpirun has
/// started several ranks; without one, rank 0 is the only rank.
class Communicator {
 public:
  using Factory =
      std::function<std::unique_ptr<sweep::Computation>(std::string_view job, int threads)>;

  Communicator();
  ~Communicator();

  [[nodiscard]] bool is_root() const;
  /// Throws InputError if a launch of several ranks has left each by itself.
  void require_all_ranks() const;
  /// `asked` if it is positive, else OMP_NUM_THREADS, else this rank's share of its CPUs.
  [[nodiscard]] int threads(int asked) const;

  /// On the other ranks: works as rank 0 says, and returns the exit status that it sends.
  int serve(const Factory& factory);

  /// On rank 0, at most once: has each other rank build its computation from `job`, a description
  /// that the factory can read. Returns every rank, and throws if one fails.
  std::vector<Rank> start_workers(std::string_view job, int asked_threads);
  /// On rank 0, once, after `start_workers`. Returns what stopped it, if it stopped early.
  std::optional<std::string> sweep(const std::shared_ptr<sweep::Computation>& computation,
                                   const Plan& plan);
  /// On rank 0, last. A launcher kills all ranks when one fails, so none may leave sooner.
  void release_workers(int status);

 private:
  [[nodiscard]] Rank describe_rank(int asked_threads) const;

  std::unique_ptr<Link> link_;
  std::vector<int> threads_;  // of each rank
  bool workers_started_ = false;
};

}  // namespace refugia::cluster
