// One member with rows of its own and no integrator, so that a test can drive each part by hand.
#pragma once

#include <array>
#include <string>

#include "solver/lane_rows.hpp"
#include "solver/member.hpp"
#include "solver/trial.hpp"

namespace refugia::solver::test {

struct OneLane {
  OneLane(const std::string& model_text, const Curve& curve, const Settings& settings = {},
          std::size_t tangents = 0)
      : model(model::parse_model(model_text)),
        system(model, settings, tangents),
        parameters(model.default_parameters()),
        initial(curve) {
    member.begin(parameters, initial);
  }

  /// Ends the null step with which a member starts, as if it had found these values.
  void start(const std::vector<double>& rates, const std::vector<double>& event_functions = {}) {
    column[row::step] = column[row::error] = 0;
    for (std::size_t i = 0; i < rates.size(); ++i) column.of(i, row::final_rate) = rates[i];
    set_event_functions(event_functions);
    while (member.control.needs_rates()) member.review_attempt();
  }

  /// Leaves in the rows an attempt in which each state follows a polynomial in the share of the
  /// step.
  void attempt(double step, const std::vector<std::array<double, 5>>& polynomials) {
    column[row::step_start] = column.time();
    column[row::step_end] = column.time() + step;
    column[row::step] = column[row::wanted_step] = step;
    column[row::error] = 0.5;
    for (std::size_t i = 0; i < polynomials.size(); ++i) {
      for (std::size_t k = 0; k < 5; ++k) column.of(i, row::dense + k) = polynomials[i][k];
      column.of(i, row::stage_value) = Piece{0, 1, 1, polynomials[i]}.at(1);
    }
  }

  void accept() {
    History& history = member.trajectory.history();
    const std::int64_t index = history.append(column[row::step_start], column[row::step_end]);
    for (std::size_t ring = 0; ring < system.ring_states.size(); ++ring) {
      history.at(ring, index) = member.trajectory.step_piece(system.ring_states[ring]);
    }
    history.attach(column, system.rows);
    column[row::time] = column[row::step_end];
    for (std::size_t i = 0; i < system.states.size(); ++i) {
      column.of(i, row::value) = column.of(i, row::stage_value);
    }
  }

  void set_event_functions(const std::vector<double>& values) {
    for (std::size_t i = 0; i < values.size(); ++i) {
      column[system.rows.event(i, row::event_value)] = values[i];
    }
  }

  model::Model model;
  CompiledSystem system;
  std::vector<double> parameters;
  CurveHistory initial;
  LaneRows rows{system.rows};
  ConstantsCache cache{system};
  Member member{system, cache, rows.column(3)};
  const Column& column = member.column;
};

inline Curve ramp() {
  return [](std::size_t, double t) { return 3 + t; };
}

}  // namespace refugia::solver::test
