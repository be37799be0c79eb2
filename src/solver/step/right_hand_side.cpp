#include "solver/step/right_hand_side.hpp"

#include <algorithm>
#include <cmath>

namespace refugia::solver {
namespace {

class StagePast final : public formula::Past {
 public:
  StagePast(const Trajectory& trajectory, VariableLags& lags, bool at_step_end)
      : trajectory_(trajectory), lags_(lags), at_step_end_(at_step_end) {}
  [[nodiscard]] double value(std::size_t state, double when) const override {
    if (at_step_end_) lags_.note_read_at_step_end(when);
    return lags_.read(state, when, false);
  }
  [[nodiscard]] double slope(std::size_t state, double when) const override {
    return lags_.read(state, when, true);
  }
  void corners(double from, double to, std::vector<double>& times) const override {
    trajectory_.corners(from, to, times);
  }

 private:
  const Trajectory& trajectory_;
  VariableLags& lags_;
  bool at_step_end_;
};

}  // namespace

void RightHandSide::load_arguments(double time, std::span<const double> states) {
  states_.assign(states.begin(), states.end());
  for (std::size_t i = 0; i < states_.size(); ++i) {
    if (system_.states[i].population) states_[i] = std::max(states_[i], 0.0);
  }
  const std::size_t delays = system_.delays.size();
  inputs_.resize(delays + system_.control_count);
  for (std::size_t i = 0; i < delays; ++i) {
    inputs_[i] = trajectory_.delayed(i, time, states_[system_.delays[i].state]);
  }
  for (std::size_t i = 0; i < system_.control_count; ++i) {
    inputs_[delays + i] = column_[system_.control_row(i)];
  }
}

std::span<const double> RightHandSide::run(const formula::Evaluator& formulas, double time,
                                           bool at_step_end) {
  const StagePast past(trajectory_, variable_lags_, at_step_end);
  results_.resize(formulas.size());
  formulas({trajectory_.parameters(), states_, time, &past, inputs_}, results_);
  return results_;
}

std::span<const double> RightHandSide::evaluate(double time, std::span<const double> states,
                                                bool at_step_end) {
  load_arguments(time, states);
  return run(system_.lowered, time, at_step_end);
}

std::span<const double> RightHandSide::evaluate_branch(double time, std::span<const double> states,
                                                       std::size_t event, bool holds) {
  load_arguments(time, states);
  inputs_[system_.delays.size() + system_.events[event].control] = holds;
  return run(system_.lowered, time, false);
}

bool RightHandSide::jacobian(double time, std::span<const double> states,
                             std::vector<JacobianEntry>& entries) {
  const Jacobian& symbolic = system_.jacobian();
  load_arguments(time, states);
  const std::span<const double> values = run(symbolic.values, time, false);
  entries.clear();
  for (std::size_t k = 0; k < values.size(); ++k) {
    const Jacobian::Entry& entry = symbolic.entries[k];
    // A lagged value moves with the present one only in a step that is longer than its lag.
    if (entry.delay && !trajectory_.overlaps(*entry.delay)) continue;
    // An infinite derivative, as of a root at 0, is left to error control.
    if (std::isfinite(values[k])) entries.push_back({entry.rate, entry.state, values[k]});
  }
  return true;
}

}  // namespace refugia::solver
