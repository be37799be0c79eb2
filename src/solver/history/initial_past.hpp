// A member at t <= 0: the history that it was given, and the states with an `initial` formula.
#pragma once

#include <span>
#include <vector>

#include "refugia/model/initial_history.hpp"
#include "solver/compile/compiled_system.hpp"
#include "solver/history/breakpoints.hpp"
#include "solver/history/history.hpp"

namespace refugia::solver {

/// A view; its arguments must outlive it.
class InitialPast final : public formula::Past {
 public:
  InitialPast(const CompiledSystem& system, const model::InitialHistory& given,
              const std::vector<double>& start_values)
      : system_(system), given_(given), start_values_(start_values) {}

  [[nodiscard]] double value(std::size_t state, double when) const override {
    return is_derived(state) ? start_values_[state] : given_.value(state, when);
  }
  void corners(double from, double to, std::vector<double>& times) const override {
    given_.corners(from, to, times);
  }
  [[nodiscard]] bool is_derived(std::size_t state) const {
    return system_.initial[state] && !given_.is_given(state);
  }

  /// How far back the lags that vary read at t = 0.
  [[nodiscard]] double longest_variable_lag(std::span<const double> parameters) const;
  /// Writes [-longest_lag, 0] into an empty history, and its jumps into `breakpoints`. Returns
  /// false if it is not finite there, or negative for a population.
  bool record(double longest_lag, History& history, Breakpoints& breakpoints) const;

 private:
  const CompiledSystem& system_;
  const model::InitialHistory& given_;
  const std::vector<double>& start_values_;
};

/// The dynamic states at t = 0. Returns false if one is not finite, or negative for a population.
bool find_start_values(const CompiledSystem& system, std::span<const double> parameters,
                       const model::InitialHistory& given, std::vector<double>& values);

}  // namespace refugia::solver
