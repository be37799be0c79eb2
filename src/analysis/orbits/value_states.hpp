// The fates of the states that have a value instead of a rate.
#pragma once

#include <vector>

#include "analysis/context.hpp"
#include "analysis/fate.hpp"
#include "solver/lane.hpp"

namespace refugia::analysis {

/// At rest they are exact, and on other attractors a sample measures them. For a member that
/// stays undecided, this takes a few samples late in the run.
class ValueStates {
 public:
  explicit ValueStates(const Context& context) : context_(context) {}

  void begin();
  [[nodiscard]] double next_due() const { return next_due_; }
  void sample(const solver::Lane& lane);
  /// The dynamic states' fates must be there already.
  void describe(Fate& fate) const;

 private:
  const Context& context_;
  std::vector<double> samples_;  ///< of all states, time after time
  double next_due_ = 0;
};

}  // namespace refugia::analysis
