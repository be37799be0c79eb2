// Motion along a threshold that holds the solution from both sides.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "solver/step/right_hand_side.hpp"

namespace refugia::solver {

/// Filippov's rates: the mixture of those on the two sides that keeps to the threshold.
class SlidingField final : public VectorField {
 public:
  SlidingField(RightHandSide& sides, std::size_t event) : sides_(sides), event_(event) {}

  std::span<const double> evaluate(double time, std::span<const double> states,
                                   bool at_step_end) override;
  bool jacobian(double /*time*/, std::span<const double> /*states*/,
                std::vector<JacobianEntry>& /*entries*/) override {
    return false;
  }

  /// If the threshold no longer holds the solution: the truth of the comparison where it goes.
  std::optional<bool> departure(double time, std::span<const double> states);

 private:
  /// How fast the event function changes under the rates of one side.
  double approach(double time, std::span<const double> states, bool holds);

  RightHandSide& sides_;
  std::size_t event_;
  std::array<std::vector<double>, 2> rates_;  ///< where the comparison is false, and true
  std::vector<double> displaced_, results_;
  double share_ = 0;  ///< of the second in the last mixture
};

}  // namespace refugia::solver
