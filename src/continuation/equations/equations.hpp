// A model's rates, or a map's next values, as functions of finitely many readings of its states,
// with their derivatives from the formulas.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "continuation/equations/box.hpp"
#include "refugia/formula/evaluator.hpp"

namespace refugia::continuation {

/// A state at a constant lag. Reading i is state i now, and lag 0 is none.
struct Reading {
  std::size_t state, lag;
};

/// A partial derivative that the formulas do not make 0.
struct Slope {
  std::size_t row, reading;
};

/// Threads may share them. Each evaluator takes the swept parameters, and the readings as inputs.
struct Equations {
  /// Throws InputError, with the reason, for a model of a kind that cannot be traced.
  Equations(const study::Study& study, const Box& box);

  [[nodiscard]] std::size_t size() const { return states.size(); }

  std::vector<std::size_t> states;  ///< their indices in the model
  std::vector<bool> is_population;
  bool is_map = false, is_forced = false;
  std::vector<Reading> readings;
  std::vector<Slope> slopes;
  std::size_t lag_count = 0;

  formula::Evaluator rates;
  /// The rates; the slopes; and for each rate, its derivatives by the two parameters and by t.
  formula::Evaluator linearisation;
  /// The rates' derivatives in two or three directions, which follow the readings as inputs.
  formula::Evaluator second_form, third_form;
  /// Each lag and then the forcing's period, with their derivatives by the two parameters.
  formula::Evaluator durations;
  /// The conditions and other whole numbers at whose changes a rate may jump or have a corner.
  formula::Evaluator switches;
  std::vector<bool> is_timed;  ///< for each switch, whether it reads no state
};

}  // namespace refugia::continuation
