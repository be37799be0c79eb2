// A curve of bifurcations of equilibria in two parameters, and its points of codimension two.
#pragma once

#include "continuation/equations/limit_face.hpp"
#include "continuation/equilibria/equilibrium_problem.hpp"

namespace refugia::continuation {

/// Beside the equilibrium's own equations it has those of its kind:
/// - a fold or a map's period doubling: the bordered matrix's defect at s = 0 or i pi;
/// - a Hopf point: that defect's even and odd parts in s, with the squared frequency as an unknown,
///   so that they stay regular at a Bogdanov-Takens point;
/// - a branch point inside a face: Moore's system, with an unknown that unfolds it and must stay 0;
/// - the boundary: the level of a population that is too rare to matter.
class EquilibriumCurve final : public EquilibriumProblem {
 public:
  EquilibriumCurve(const Setting& setting, const Start& start);

  /// Nothing if the start has no eigenvectors.
  std::optional<Vector> first_unknowns(const Start& start);

  [[nodiscard]] std::unique_ptr<Problem> clone() const override {
    return std::make_unique<EquilibriumCurve>(*this);
  }
  bool evaluate(const Vector& unknowns, Vector& residual, Entries* jacobian) override;
  [[nodiscard]] Vector weights(const Vector& unknowns) const override;
  bool rebase(Point& point) override;
  std::optional<End> obstacle(const Vector& unknowns) override;
  Indicators inspect(const Vector& unknowns) override;
  Sample describe(const Point& point) override;
  std::optional<Finding> classify(const Crossing& crossing, const Point& point) override;

 private:
  [[nodiscard]] bool is_branch_point() const;
  [[nodiscard]] double square_at(const Vector& unknowns) const;
  [[nodiscard]] Complex root_at(const Vector& unknowns) const;
  /// After `linearise`.
  [[nodiscard]] std::optional<Eigenvectors> vectors_at(const Vector& unknowns) const;
  /// Empty if they have no value.
  Vector conditions(const Vector& unknowns);
  bool add_gradients(const Vector& unknowns, Entries& jacobian);
  [[nodiscard]] std::optional<SpecialKind> kind_of(const Crossing& crossing,
                                                   const Spectrum& spectrum) const;

  BranchKind kind_;
  LimitFace limit_face_;
  Vector right_, left_;     ///< the borders
  double square_unit_ = 1;  ///< of the unknown on a Hopf curve
  Place across_{};          ///< a direction in the box that crosses a curve of branch points
};

}  // namespace refugia::continuation
