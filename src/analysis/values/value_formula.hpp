// The formula of a state that has a value, prepared for finding its long-run behaviour.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "refugia/formula/evaluator.hpp"
#include "refugia/formula/expression.hpp"
#include "refugia/model/model.hpp"

namespace refugia::analysis {

inline bool is_square(const formula::Expr& part) {
  return part.op() == formula::Op::multiply && part[0] == part[1];
}

struct ValueFormula {
  ValueFormula(const model::Model& model, std::size_t state);
  /// Any formula of the model's names.
  ValueFormula(const model::Model& model, const formula::Expr& whole, bool is_autonomous);

  struct Node {
    formula::Expr part;
    std::array<std::size_t, 3> arguments;
    std::optional<formula::Evaluator> cutoff{};
  };
  std::vector<Node> nodes;           ///< arguments first, and the whole formula last
  std::vector<std::size_t> sources;  ///< the dynamic states that it reads
  bool autonomous;                   ///< it does not depend on the time itself
  bool measured = false;             ///< a claim reads its bounds or its mean
  bool mean_measured = false;
  bool sources_have_corners = false;  ///< as some rate jumps
  bool never_negative = false;
  bool compares = false;     ///< it has a comparison or another jump, as in floor(t)
  bool has_corners = false;  ///< it jumps, or has a kink, or may have one as in sqrt((x - 1)^2)

  // What it does to parts that read the states.
  bool switches = false;       ///< min, max or a condition
  bool may_cancel = false;     ///< can take the states to 0 though none of them dies
  bool adds_constant = false;  ///< which cancels them too, if it is negative
  bool divides = false;        ///< by such a part, or raises one to a power
};

}  // namespace refugia::analysis
