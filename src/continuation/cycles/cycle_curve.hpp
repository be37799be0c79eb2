// A curve of bifurcations of cycles in two parameters.
#pragma once

#include "continuation/cycles/cycle_problem.hpp"
#include "continuation/equations/limit_face.hpp"
#include "continuation/linear/linear_solver.hpp"

namespace refugia::continuation {

/// Beside the cycle's own equations it has one of its kind:
/// - a fold: the defect of their bordered Jacobian;
/// - a period doubling: the same of the antiperiodic variational equations;
/// - the boundary: the mean level of a population that is too rare to matter.
class CycleCurve final : public CycleProblem {
 public:
  CycleCurve(const Setting& setting, const Start& start);

  [[nodiscard]] std::unique_ptr<Problem> clone() const override {
    return std::make_unique<CycleCurve>(*this);
  }
  bool evaluate(const Vector& unknowns, Vector& residual, Entries* jacobian) override;
  bool rebase(Point& point) override;
  Indicators inspect(const Vector& unknowns) override;
  Sample describe(const Point& point) override;
  std::optional<Finding> classify(const Crossing& /*crossing*/, const Point& /*point*/) override {
    return std::nullopt;
  }
  [[nodiscard]] bool locates_crossings() const override { return false; }
  std::optional<Ending> ending_at(const Point& point) override;

 private:
  [[nodiscard]] std::size_t matrix_size() const;
  /// The matrix that is singular on the curve, from the Jacobian of the cycle's equations.
  [[nodiscard]] Entries critical_matrix(Entries jacobian) const;
  bool add_gradient(const Vector& unknowns, const NullVectors& vectors, Entries& jacobian);

  BranchKind kind_;
  LimitFace limit_face_;
  std::optional<NullVectors> borders_;
};

}  // namespace refugia::continuation
