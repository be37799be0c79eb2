#include "analysis/context.hpp"

#include "formula/transform.hpp"
#include "model/structure.hpp"

namespace refugia::analysis {

Context::Context(const model::Model& of_model, const solver::Settings& with_settings,
                 std::size_t exponent_count)
    : model(of_model),
      settings(with_settings),
      forced(of_model.structure->is_forced()),
      exponents(exponent_count),
      finder(of_model) {
  std::vector<formula::Expr> formulas;
  for (std::size_t i = dimension(); i < model.states.size(); ++i) {
    formulas.push_back(model.states[i].formula);
    sources.emplace_back();
    formula::visit(std::span(&formulas.back(), 1), [&](const formula::Expr& part) {
      const bool is_state = part.op() == formula::Op::state || part.op() == formula::Op::past;
      if (is_state) sources.back().push_back(part.index());
    });
  }
  values = formula::Evaluator(formulas);
}

}  // namespace refugia::analysis
