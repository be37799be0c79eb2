// What a member's returns to its section show: that they repeat, or that they never will.
#pragma once

#include <optional>
#include <vector>

#include "analysis/orbits/orbit_recorder.hpp"

namespace refugia::analysis {

struct Cycle {
  std::size_t loops;  ///< returns in one period
  double remaining;   ///< how far, relatively, it may still be from its limit
};

/// Looks at the returns as they stand; it must not outlive a change of the logbook.
class Recurrence {
 public:
  Recurrence(const Context& context, const OrbitRecorder& log, const StateSet& dying);

  /// The largest relative swing of a state of late.
  [[nodiscard]] double amplitude() const { return amplitude_; }

  /// The shortest period with which the returns have converged. At the end of the run it is enough
  /// that they converge geometrically to something close by.
  [[nodiscard]] std::optional<Cycle> find_cycle(bool at_end) const;

  /// Whether the returns differ for every period, and are not drawing together.
  [[nodiscard]] bool is_irregular() const;
  /// Whether they come so near to repeating that a cycle may yet be found.
  [[nodiscard]] bool nearly_repeats() const;
  /// Whether they go round without repeating, and as evenly in both halves as `tolerance` asks.
  /// `change` is that of the extremes between the halves, as a share of the range.
  [[nodiscard]] bool winds_steadily(double tolerance, double change) const;

 private:
  [[nodiscard]] double distance(std::size_t a, std::size_t b) const;
  /// The greatest distance of `count` returns, ending `back` before the last, from those `lag`
  /// earlier.
  [[nodiscard]] double mismatch(std::size_t lag, std::size_t count, std::size_t back = 0) const;
  [[nodiscard]] double typical_mismatch(std::size_t lag, std::size_t from, std::size_t to) const;
  [[nodiscard]] std::size_t best_lag() const;
  [[nodiscard]] std::optional<double> converged(std::size_t loops) const;
  [[nodiscard]] std::optional<double> converging(std::size_t loops) const;
  [[nodiscard]] bool loops_are_distinct(const Cycle& cycle, bool at_end) const;

  const Series& returns_;
  std::size_t section_state_;
  double noise_;
  std::vector<double> weights_;  ///< 0 for the dying
  double amplitude_ = 0;
};

}  // namespace refugia::analysis
