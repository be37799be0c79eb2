#include "study/lookbacks.hpp"

#include "formula/transform.hpp"

namespace refugia::study {
namespace {

void collect_lookbacks(std::span<const formula::Expr> formulas, std::vector<Lookback>& found) {
  formula::visit(formulas, [&](const formula::Expr& e) {
    if ((e.reads() & formula::reads_dummy) != 0) return;
    if (e.op() == formula::Op::integral) {
      collect_lookbacks(
          std::vector{replace_dummy(e[0], e.index(), e[1]), replace_dummy(e[0], e.index(), e[2])},
          found);
    } else if (e.op() == formula::Op::past) {
      const formula::Expr lag = -at_time(e[0], 0);
      if (lag.is_fixed()) found.push_back({e.index(), lag, constant_lag(e[0]).has_value()});
    }
  });
}

}  // namespace

std::vector<Lookback> lookbacks_of(const model::Model& model) {
  std::vector<formula::Expr> formulas;
  for (const model::State& state : model.states) {
    formulas.push_back(state.formula);
    if (state.initial) formulas.push_back(*state.initial);
  }
  std::vector<Lookback> found;
  collect_lookbacks(formulas, found);
  return found;
}

}  // namespace refugia::study
