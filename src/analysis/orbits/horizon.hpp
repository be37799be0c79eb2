// When one member's run ends, if its fate does not end it sooner.
#pragma once

#include <cstdint>

#include "analysis/fate.hpp"
#include "solver/lane.hpp"

namespace refugia::analysis {

/// A given horizon is the solver's t_end, and the solver ends the run. An automatic one starts from
/// the model's time scales, and moves so that an undecided member takes a bounded number of steps.
class Horizon {
 public:
  void begin(solver::Lane& lane, double time, bool automatic);

  [[nodiscard]] double time() const { return time_; }
  [[nodiscard]] double end_of_lane() const;
  [[nodiscard]] double alarm() const { return automatic_ ? time_ : infinite; }
  [[nodiscard]] bool is_reached(double now) const { return now >= alarm(); }

  /// These return whether the horizon has moved.
  bool shorten_if_costly(const solver::Lane& lane);
  bool extend(solver::Lane& lane);

 private:
  /// Whether half the steps are spent, and doubling the time would take the other half.
  bool is_costly(const solver::Lane& lane);

  double time_ = 0;
  double checked_at_ = 0, pace_ = 0;  ///< in steps per unit time, up to then
  std::int64_t steps_then_ = 0;
  int extensions_ = 0;
  bool automatic_ = false;
};

}  // namespace refugia::analysis
