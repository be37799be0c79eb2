// One member's rates, evaluated outside the SIMD lanes: for a scalar stepper, or in extended range.
#pragma once

#include <optional>
#include <vector>

#include "solver/history/variable_lags.hpp"
#include "solver/step/stepper.hpp"

namespace refugia::solver {

class RightHandSide final : public VectorField {
 public:
  RightHandSide(const CompiledSystem& system, const Column& column, const Trajectory& trajectory,
                VariableLags& variable_lags)
      : system_(system), column_(column), trajectory_(trajectory), variable_lags_(variable_lags) {}

  /// For a member that begins or resumes, with other parameters perhaps.
  void reset() { rates_workspace_.clear(), jacobian_workspace_.clear(); }

  std::span<const double> evaluate(double time, std::span<const double> states,
                                   bool at_step_end) override;
  bool jacobian(double time, std::span<const double> states,
                std::vector<JacobianEntry>& entries) override;
  /// As evaluate(), with the event's comparison taken to be true or false.
  std::span<const double> evaluate_branch(double time, std::span<const double> states,
                                          std::size_t event, bool holds);

  /// Replaces what the SIMD routines have found at a stage of a Dormand-Prince step.
  void evaluate_stage(int stage);

 private:
  void load_arguments(double time, std::span<const double> states);
  /// These leave the results in `results_` and in `exact_results_`.
  void run_stored(const formula::Evaluator& formulas, std::vector<double>& workspace, double time,
                  bool at_step_end);
  void run_exact(const formula::Evaluator& formulas, double time, bool at_step_end);
  std::span<const double> run_rates(double time, bool at_step_end);

  const CompiledSystem& system_;
  const Column& column_;
  const Trajectory& trajectory_;
  VariableLags& variable_lags_;
  std::vector<double> stage_values_, states_, inputs_, results_;
  std::vector<double> rates_workspace_, jacobian_workspace_;  ///< empty until they are prepared
  std::vector<formula::Extended> exact_states_, exact_inputs_, exact_results_;
};

}  // namespace refugia::solver
