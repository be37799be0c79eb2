// A branch of equilibria in one parameter, and its bifurcations.
#pragma once

#include "continuation/equilibria/equilibrium_problem.hpp"

namespace refugia::continuation {

class EquilibriumBranch final : public EquilibriumProblem {
 public:
  using EquilibriumProblem::EquilibriumProblem;

  [[nodiscard]] std::unique_ptr<Problem> clone() const override {
    return std::make_unique<EquilibriumBranch>(*this);
  }
  Sample describe(const Point& point) override;
  std::optional<Finding> classify(const Crossing& crossing, const Point& point) override;
  std::optional<Ending> ending_at(const Point& point) override;

 private:
  [[nodiscard]] Start curve_from(const Point& point, BranchKind kind) const;
  [[nodiscard]] Finding root_at_zero(const Crossing& crossing, const Point& point) const;
  [[nodiscard]] Finding flip(const Point& point) const;
  Finding hopf(const Point& point, double frequency);
  double crossing_speed(const Point& point, Complex root, const Eigenvectors& vectors);
};

}  // namespace refugia::continuation
