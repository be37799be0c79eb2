#include "run/search/precondition.hpp"

#include "model/for_study.hpp"
#include "model/structure.hpp"

namespace refugia::run::search {
namespace {

using formula::Expr;
using formula::Op;

Expr all_that_are_quick(const std::vector<Expr>& conditions) {
  std::optional<Expr> all;
  for (const Expr& condition : conditions) {
    if ((condition.reads() & ~formula::reads_parameter) != 0) continue;
    all = all ? Expr::make(Op::logical_and, {*all, condition}) : condition;
  }
  return all.value_or(1);
}

Expr requirements_of(const model::Model& model) {
  std::vector<Expr> conditions;
  conditions.reserve(model.requirements.size());
  for (const model::Requirement& requirement : model.requirements)
    conditions.push_back(requirement.condition);
  for (const model::Lookback& lookback : model.structure->lookbacks) {
    if (lookback.constant) conditions.push_back(Expr::make(Op::less_equal, {0, lookback.lag}));
  }
  return all_that_are_quick(conditions);
}

/// The margin of a claim is that of its conclusion, so the hypothesis stands there too.
model::Model with_hypothesis_as_claim(model::Model model, const model::Claim& claim) {
  const Expr hypothesis = all_that_are_quick(analysis::conjuncts_of(claim.when));
  model.claims = {{"", "", "", "", hypothesis, hypothesis}};
  return model;
}

}  // namespace

Precondition::Precondition(const study::Study& study, const model::Claim& claim)
    : study_(study),
      has_meaning_(requirements_of(study.model())),
      hypothesis_(with_hypothesis_as_claim(study.model(), claim)) {}

std::optional<Score> Precondition::shortfall(std::span<const double> location) const {
  constexpr Score meaningless{Score::Standing::outside, HUGE_VAL};
  const std::vector<model::Parameter>& parameters = study_.model().parameters;
  std::vector<double> values(parameters.size());
  study_.parameters_at(location, values);
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (!allows(parameters[i], values[i])) return meaningless;
  }
  if (has_meaning_({values}) == 0) return meaningless;
  const analysis::ClaimResult result = hypothesis_.check(values, {}, {}).front();
  if (result.applies) return std::nullopt;
  return Score::outside(result.margin, result.room);
}

}  // namespace refugia::run::search
