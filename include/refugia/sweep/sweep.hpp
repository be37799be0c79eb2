// Turns points of a study into records, on OpenMP threads.
#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

#include "refugia/study/study.hpp"
#include "refugia/sweep/layout.hpp"

namespace refugia::sweep {

/// A point's record has the same bits whatever the threads and whichever points go with it.
class Computation {
 public:
  virtual ~Computation() = default;
  [[nodiscard]] virtual const Layout& layout() const = 0;
  /// What the user should be told once, such as analysis that does not apply to the model.
  [[nodiscard]] virtual std::vector<std::string> notices() const { return {}; }

  /// Fills `records`, a whole number of them, for the points from `first` on. Returns false
  /// soon after `stop` is set, with the records unspecified; with hundreds of states, an eigenvalue
  /// problem can hold that up for seconds. One call at a time.
  /// Before it writes anything, it throws std::invalid_argument if `records` ends within a record,
  /// and std::out_of_range if a point is beyond the study.
  virtual bool compute(std::uint64_t first, std::span<double> records,
                       const std::atomic<bool>* stop = nullptr) = 0;
  /// The same at any values of the swept parameters: `locations` has one for each axis, record by
  /// record. Only the work of `run` offers this; any other throws std::logic_error.
  virtual bool compute_at(std::span<const double> /*locations*/, std::span<double> /*records*/,
                          const std::atomic<bool>* /*stop*/ = nullptr) {
    throw std::logic_error("this computation takes only the points of its study");
  }
};

/// The work of `run`: bounds, verdicts, attractors, equilibria and claims.
/// With `threads` = 0, OpenMP chooses.
std::unique_ptr<Computation> make_sweep(const study::Study& study, int threads = 0);

/// The work of `solve`: each state as S(member, time), and for each member the flag `failure`.
/// Values after a failure are missing.
std::unique_ptr<Computation> make_trajectories(const study::Study& study, int threads = 0);

}  // namespace refugia::sweep
