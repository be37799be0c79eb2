// Follows the states that have a value along one member's attractor.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "analysis/values/value_curve.hpp"
#include "solver/lane.hpp"

namespace refugia::analysis {

struct SampledValues {
  struct Value {
    std::optional<StateFate> fate;  ///< nothing if it is not established
    bool depends_on_history;        ///< so that it holds for the sampled member only
  };
  std::vector<Value> values;  ///< empty if they were not sampled
  const Fate* member = nullptr;
};

class ValueSampler {
 public:
  /// The samples will span one period of a cycle. The arguments must outlive it.
  ValueSampler(const Context& context, std::span<const double> parameters, const Fate& fate);

  /// `when` is in the lane's last step, and `states` holds every state of the model then.
  void add(const solver::Lane& lane, double when, std::span<const double> states);
  /// The states may have jumped since the last sample.
  void start_piece();
  SampledValues close();

 private:
  const Context& context_;
  std::span<const double> parameters_;
  const Fate& fate_;
  std::vector<ValueCurve> curves_;
  std::vector<bool> expanded_;
};

/// Gives them to a member on the same attractor.
void apply_values(const Context& context, const SampledValues& sampled, Fate& fate);

}  // namespace refugia::analysis
