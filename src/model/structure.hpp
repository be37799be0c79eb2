// What a model's formulas say about its lags and its forcing. It is worked out once, when the model
// is read, so that the solver, the analysis and the study cannot disagree about it.
#pragma once

#include <cstddef>
#include <vector>

#include "refugia/formula/expression.hpp"
#include "refugia/model/model.hpp"

namespace refugia::model {

/// How the rates and the values read the past. An integral counts at both ends of its window.
struct Lags {
  std::vector<std::size_t> states;            ///< those that are read at other times
  std::vector<formula::Expr> constant;        ///< the distinct lags that are fixed and not 0
  std::vector<formula::Expr> variable_times;  ///< the past times that are not t less a fixed lag
  bool bounded = true;                        ///< the model never reads beyond `constant`
};

/// How far back a state's initial history is read at t = 0.
struct Lookback {
  std::size_t state;
  formula::Expr lag;  ///< of the parameters
  bool constant;      ///< it is the same at all times
};

/// How the rates depend on the time itself, directly or through a lag.
enum class Forcing {
  none,      ///< the model is autonomous
  periodic,  ///< through sin(t), mod(t, T) or impulses alone; quasiperiodic if incommensurate
  other,
};

struct Structure {
  Lags lags;
  /// Of the `initial` formulas too. Lags that depend on the states are left out.
  std::vector<Lookback> lookbacks;

  Forcing forcing = Forcing::none;
  /// The angular frequencies of the rates' periodic parts, under either kind of forcing.
  std::vector<formula::Expr> frequencies;
  bool has_thresholds = false;  ///< some impulse fires on a condition
  /// The rates with an input in place of each periodic part, so that only the rest of them changes.
  std::vector<formula::Expr> rates_without_seasons;
  /// The same for the values that impulses set, and the sides of their conditions.
  std::vector<formula::Expr> jumps_without_seasons;
  /// By this time every listed impulse has acted, and every periodic one has begun.
  formula::Expr last_scheduled_change;
  /// For each state, whether its formula and its jumps are certain not to depend on the time
  /// itself.
  std::vector<bool> autonomous;

  [[nodiscard]] bool is_forced() const { return forcing != Forcing::none; }
};

/// Fills in `model.structure`, once the model has all its states.
void work_out_structure(Model& model);

}  // namespace refugia::model
