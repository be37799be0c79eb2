#include "solver/step/right_hand_side.hpp"

#include <algorithm>
#include <cmath>

#include "solver/history/past_views.hpp"
#include "solver/history/scaling.hpp"

namespace refugia::solver {
namespace {

// A view of the past whose reads are those of a stage, and so are checked for their bounds.
template <class View, class Convert>
class StagePast final : public View {
 public:
  using Number = std::invoke_result_t<Convert, std::size_t, Shifted>;

  StagePast(const View& view, VariableLags& lags, bool at_step_end, Convert convert)
      : View(view), lags_(lags), at_step_end_(at_step_end), convert_(convert) {}
  [[nodiscard]] Number value(std::size_t state, double when) const override {
    if (at_step_end_) lags_.note_read_at_step_end(when);
    return convert_(state, lags_.read(state, when, false));
  }
  [[nodiscard]] Number slope(std::size_t state, double when) const override {
    return convert_(state, lags_.read(state, when, true));
  }

 private:
  VariableLags& lags_;
  bool at_step_end_;
  Convert convert_;
};

}  // namespace

void RightHandSide::load_arguments(double time, std::span<const double> states) {
  const bool exact = trajectory_.is_extended();
  const std::size_t delays = system_.delays.size();
  states_.assign(states.begin(), states.end());
  inputs_.resize(delays + system_.control_count);
  if (exact) {
    exact_states_.resize(states_.size());
    exact_inputs_.resize(inputs_.size());
  }
  for (std::size_t i = 0; i < states_.size(); ++i) {
    if (system_.states[i].population) states_[i] = std::max(states_[i], 0.0);
    if (exact) exact_states_[i] = {states_[i], -trajectory_.shift(i)};
  }
  for (std::size_t i = 0; i < delays; ++i) {
    const std::size_t state = system_.delays[i].state;
    const Shifted lagged = trajectory_.delayed(i, time, states_[state]);
    if (exact) {
      exact_inputs_[i] = lagged.exact();
    } else {
      inputs_[i] = lagged.with_shift(trajectory_.shift(state));
    }
  }
  for (std::size_t i = 0; i < system_.control_count; ++i) {
    inputs_[delays + i] = column_[system_.control_row(i)];
  }
}

void RightHandSide::run_stored(const formula::Evaluator& formulas, std::vector<double>& workspace,
                               double time, bool at_step_end) {
  if (workspace.empty()) formulas.prepare(trajectory_.parameters(), workspace);
  const StagePast past(
      StoredPast(trajectory_), variable_lags_, at_step_end,
      [&](std::size_t state, Shifted value) { return value.with_shift(trajectory_.shift(state)); });
  results_.resize(formulas.size());
  formulas({trajectory_.parameters(), states_, time, &past, inputs_}, results_, workspace);
}

void RightHandSide::run_exact(const formula::Evaluator& formulas, double time, bool at_step_end) {
  const StagePast past(ExactPast(system_, trajectory_), variable_lags_, at_step_end,
                       [](std::size_t /*state*/, Shifted value) { return value.exact(); });
  for (std::size_t i = system_.delays.size(); i < inputs_.size(); ++i)
    exact_inputs_[i] = inputs_[i];
  exact_results_.resize(formulas.size());
  results_.resize(formulas.size());
  formulas.extended(past.arguments(time, exact_states_, exact_inputs_), exact_results_);
}

std::span<const double> RightHandSide::run_rates(double time, bool at_step_end) {
  if (!trajectory_.is_extended()) {
    run_stored(system_.lowered, rates_workspace_, time, at_step_end);
    return results_;
  }
  run_exact(system_.lowered, time, at_step_end);
  for (std::size_t i = 0; i < states_.size(); ++i) {
    results_[i] = exact_results_[i].to_double(trajectory_.shift(i));
    // An inflow that overflows only through the shift must stay finite, for Rescaler to see it.
    if (trajectory_.shift(i) > 0 && exact_results_[i].is_finite()) {
      results_[i] = std::clamp(results_[i], -Scaling::greatest_rate, Scaling::greatest_rate);
    }
  }
  for (std::size_t i = states_.size(); i < results_.size(); ++i) {
    results_[i] = exact_results_[i].to_signed_double();
  }
  return results_;
}

std::span<const double> RightHandSide::evaluate(double time, std::span<const double> states,
                                                bool at_step_end) {
  load_arguments(time, states);
  return run_rates(time, at_step_end);
}

std::span<const double> RightHandSide::evaluate_branch(double time, std::span<const double> states,
                                                       std::size_t event, bool holds) {
  load_arguments(time, states);
  inputs_[system_.delays.size() + system_.events[event].control] = holds;
  return run_rates(time, false);
}

void RightHandSide::evaluate_stage(int stage) {
  const double share = dormand_prince::c[stage];
  const double time =
      share == 1 ? column_[row::step_end] : column_[row::step_start] + share * column_[row::step];
  const std::size_t count = system_.states.size();
  stage_values_.resize(count);
  for (std::size_t i = 0; i < count; ++i) stage_values_[i] = column_.of(i, row::stage_value);
  const auto results = evaluate(time, stage_values_, stage + 1 == dormand_prince::stages);
  for (std::size_t i = 0; i < count; ++i) column_.of(i, row::rate + stage) = results[i];
  for (std::size_t i = 0; i < system_.events.size(); ++i) {
    column_[system_.rows.event(i, row::event_value)] = results[count + i];
  }
}

bool RightHandSide::jacobian(double time, std::span<const double> states,
                             std::vector<JacobianEntry>& entries) {
  const Jacobian& symbolic = system_.jacobian();
  const bool exact = trajectory_.is_extended();
  load_arguments(time, states);
  exact ? run_exact(symbolic.values, time, false)
        : run_stored(symbolic.values, jacobian_workspace_, time, false);
  entries.clear();
  for (std::size_t k = 0; k < symbolic.entries.size(); ++k) {
    const auto& [rate, state, delay] = symbolic.entries[k];
    // A lagged value moves with the present one only in a step that is longer than its lag.
    if (delay && !trajectory_.overlaps(*delay)) continue;
    const double value =
        exact ? exact_results_[k].to_double(trajectory_.shift(rate) - trajectory_.shift(state))
              : results_[k];
    // An infinite derivative, as of a root at 0, is left to error control.
    if (std::isfinite(value)) entries.push_back({rate, state, value});
  }
  return true;
}

}  // namespace refugia::solver
