// A cycle's leading nontrivial Floquet multiplier, from a tangent that is followed round it.
#pragma once

#include <complex>
#include <optional>
#include <vector>

#include "analysis/context.hpp"
#include "analysis/fate.hpp"
#include "solver/lane.hpp"

namespace refugia::analysis {

class FloquetIteration {
 public:
  static constexpr std::size_t most_periods = 64;

  FloquetIteration(const Context& context, const Fate& cycle);

  [[nodiscard]] double next_due() const { return next_due_; }
  /// Samples the tangent. Returns false when there is no more to learn.
  bool advance(solver::Lane& lane);
  /// Whether successive estimates agreed, rather than the tangent fading first.
  [[nodiscard]] bool is_confirmed() const { return least_error_ < 0.01; }
  /// Nothing if the estimates did not settle.
  [[nodiscard]] const std::optional<std::complex<double>>& multiplier() const {
    return multiplier_;
  }

 private:
  void rescale(solver::Lane& lane, double factor);

  const Context& context_;
  double period_, next_due_ = 0;
  double least_error_ = std::numeric_limits<double>::infinity();  ///< that of multiplier_
  std::vector<bool> counted_;
  std::vector<double> previous_;
  std::vector<std::vector<double>> iterates_;
  std::optional<std::complex<double>> estimate_, multiplier_;
};

}  // namespace refugia::analysis
