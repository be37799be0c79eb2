// The parts of formulas that repeat in t.
#pragma once

#include <unordered_map>
#include <vector>

#include "refugia/formula/expression.hpp"

namespace refugia::model {

/// Puts an input in place of each part that repeats in t: a sine, cosine or tangent of a linear
/// function of t, or what `floor` takes off one. If no t is then left, the forcing is periodic.
class PeriodicParts {
 public:
  /// Each part's angular frequency is added to `frequencies`, once.
  explicit PeriodicParts(std::vector<formula::Expr>& frequencies) : frequencies_(frequencies) {}

  formula::Expr replaced_in(const formula::Expr& e);

 private:
  formula::Expr replace(const formula::Expr& e, std::vector<formula::Expr> arguments);

  std::vector<formula::Expr>& frequencies_;
  std::unordered_map<formula::Expr, formula::Expr> done_;
};

}  // namespace refugia::model
