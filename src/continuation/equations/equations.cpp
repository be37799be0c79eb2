#include "continuation/equations/equations.hpp"

#include <algorithm>
#include <optional>

#include "continuation/equations/scope.hpp"
#include "formula/transform.hpp"

namespace refugia::continuation {
namespace {

using formula::Expr;
using formula::Op;

template <class T>
std::size_t index_in(std::vector<T>& items, const T& item) {
  const std::size_t index = std::ranges::find(items, item) - items.begin();
  if (index == items.size()) items.push_back(item);
  return index;
}

/// Puts an input in place of each reading.
class ReadingList {
 public:
  explicit ReadingList(const std::vector<std::size_t>& states) : states_(states) {
    for (std::size_t i = 0; i < states.size(); ++i) readings.emplace_back(i, 0);
  }

  Expr rewritten(const Expr& rate) {
    return formula::substitute(rate, [&](const Expr& e) -> std::optional<Expr> {
      if (e.op() != Op::state && e.op() != Op::past) return std::nullopt;
      const std::size_t state = std::ranges::find(states_, e.index()) - states_.begin();
      const Expr lag = e.op() == Op::past ? formula::constant_lag(e[0]).value_or(0) : Expr(0);
      return formula::input(index_in(readings, {state, index_in(lags, lag)}));
    });
  }

  std::vector<std::pair<std::size_t, std::size_t>> readings;
  std::vector<Expr> lags{Expr(0)};

 private:
  const std::vector<std::size_t>& states_;
};

/// The derivatives along the inputs that follow the `count` readings in the n-th place.
std::vector<Expr> in_direction(std::vector<Expr> formulas, std::size_t count, std::size_t n) {
  const formula::Rule seed = [&](const Expr& e) -> std::optional<Expr> {
    if (e.op() != Op::input || e.index() >= count) return std::nullopt;
    return formula::input(n * count + e.index());
  };
  for (Expr& e : formulas) e = formula::differentiate(e, seed);
  return formulas;
}

std::vector<Expr> parts_of(std::span<const Expr> formulas, std::initializer_list<Op> wanted) {
  std::vector<Expr> parts;
  formula::visit(formulas, [&](const Expr& e) {
    if (std::ranges::count(wanted, e.op()) > 0 && !e.is_fixed() &&
        (e.reads() & formula::reads_dummy) == 0)
      parts.push_back(e);
  });
  return parts;
}

}  // namespace

Equations::Equations(const study::Study& study, const Box& box) {
  const Scope scope = scope_of(study, box);
  states = scope.states;
  is_map = scope.is_map;
  is_forced = !scope.forcing_period.is(0);
  ReadingList list(states);
  std::vector<Expr> formulas;
  for (const std::size_t i : states) {
    is_population.push_back(study.model().states[i].population);
    formulas.push_back(list.rewritten(box.of_swept(scope.formulas[i])));
  }
  for (const auto& [state, lag] : list.readings) readings.push_back({state, lag});
  lag_count = list.lags.size();

  std::vector<Expr> linear = formulas;
  for (std::size_t i = 0; i < size(); ++i) {
    for (const Expr& input : parts_of({&formulas[i], 1}, {Op::input})) {
      slopes.push_back({i, input.index()});
      linear.push_back(formula::differentiate(formulas[i], input));
    }
  }
  const auto add_derivatives = [](std::vector<Expr>& to, const Expr& e) {
    for (const std::size_t a : {0, 1})
      to.push_back(formula::differentiate(e, formula::parameter(a)));
  };
  for (const Expr& e : formulas) {
    add_derivatives(linear, e);
    linear.push_back(is_forced ? formula::differentiate(e, formula::now()) : 0);
  }
  std::vector<Expr> with_derivatives;
  list.lags.push_back(scope.forcing_period);
  for (const Expr& duration : list.lags) {
    with_derivatives.push_back(duration);
    add_derivatives(with_derivatives, duration);
  }
  const std::size_t count = readings.size();
  const std::vector<Expr> second = in_direction(in_direction(formulas, count, 1), count, 2);
  rates = formula::Evaluator(formulas);
  linearisation = formula::Evaluator(linear);
  second_form = formula::Evaluator(second);
  third_form = formula::Evaluator(in_direction(second, count, 3));
  durations = formula::Evaluator(with_derivatives);
  // The slopes have a condition for each min, max and abs too.
  const std::vector<Expr> conditions =
      parts_of(linear, {Op::less, Op::less_equal, Op::sign, Op::floor});
  switches = formula::Evaluator(conditions);
  for (const Expr& e : conditions) is_timed.push_back((e.reads() & formula::reads_input) == 0);
}

}  // namespace refugia::continuation
