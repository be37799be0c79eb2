// A trajectory as formulas read it.
#pragma once

#include <algorithm>
#include <span>

#include "formula/extended_arguments.hpp"
#include "solver/history/trajectory.hpp"

namespace refugia::solver {

/// With the present shifts, each state times its factor if there are any.
class StoredPast : public formula::Past {
 public:
  explicit StoredPast(const Trajectory& trajectory, std::span<const double> factors = {})
      : trajectory_(trajectory), factors_(factors) {}
  [[nodiscard]] double value(std::size_t state, double when) const override {
    return trajectory_.stored(state, when) * (factors_.empty() ? 1 : factors_[state]);
  }
  void corners(double from, double to, std::vector<double>& times) const override {
    trajectory_.corners(from, to, times);
  }

 private:
  const Trajectory& trajectory_;
  std::span<const double> factors_;
};

/// The true values, likewise.
class ExactPast : public formula::ExtendedPast {
 public:
  using Extended = formula::Extended;

  ExactPast(const CompiledSystem& system, const Trajectory& trajectory,
            std::span<const Extended> factors = {})
      : rtol_(system.settings.rtol), trajectory_(trajectory), factors_(factors) {}

  [[nodiscard]] Extended value(std::size_t state, double when) const override {
    return scaled(state, trajectory_.value(state, when));
  }
  [[nodiscard]] Extended slope(std::size_t state, double when) const override {
    return scaled(state, trajectory_.slope(state, when));
  }
  // A deep fall takes thousands of steps, which join too smoothly to need a panel each.
  void corners(double from, double to, std::vector<double>& times) const override {
    constexpr std::int64_t most_panels = 16;
    trajectory_.corners(from, to, times, most_panels);
  }

  [[nodiscard]] formula::ExtendedArguments arguments(double time, std::span<const Extended> states,
                                                     std::span<const Extended> inputs = {}) const {
    return {trajectory_.parameters(), states, time, this, inputs, std::max(0.1 * rtol_, 1e-12)};
  }

 private:
  [[nodiscard]] Extended scaled(std::size_t state, Shifted value) const {
    return factors_.empty() ? value.exact() : value.exact() * factors_[state];
  }

  double rtol_;
  const Trajectory& trajectory_;
  std::span<const Extended> factors_;
};

}  // namespace refugia::solver
