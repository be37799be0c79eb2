// The fates of one member's states that have a value instead of a rate.
#pragma once

#include <span>
#include <vector>

#include "analysis/context.hpp"
#include "analysis/fate.hpp"
#include "solver/lane.hpp"

namespace refugia::analysis {

/// At rest they are final. Otherwise they are estimates, from a few samples late in the run, which
/// a ValueSampler replaces if the member is on an attractor.
class ValueStates {
 public:
  explicit ValueStates(const Context& context) : context_(context) {}

  void begin(double t_end);
  [[nodiscard]] double next_due() const { return next_due_; }
  void sample(const solver::Lane& lane);
  /// The dynamic states' fates must be there already, and at rest the formulas' values too.
  void describe(const solver::Lane& lane, std::span<const double> parameters, Fate& fate) const;

 private:
  [[nodiscard]] StateFate sampled_range(std::size_t state) const;

  const Context& context_;
  std::vector<double> samples_;  ///< of all states, time after time
  double t_end_ = 0, next_due_ = 0;
};

}  // namespace refugia::analysis
