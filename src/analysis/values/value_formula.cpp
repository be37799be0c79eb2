#include "analysis/values/value_formula.hpp"

#include <algorithm>
#include <cmath>
#include <span>
#include <unordered_map>
#include <unordered_set>
#include <utility>

#include "formula/transform.hpp"
#include "model/structure.hpp"

namespace refugia::analysis {
namespace {

using formula::Expr;
using formula::Op;

bool reads_any_state(const Expr& part) {
  return (part.reads() & (formula::reads_state | formula::reads_past)) != 0;
}

void note_operation(const Expr& part, ValueFormula& formula) {
  switch (part.op()) {
    case Op::state:
    case Op::past:
      if (std::ranges::count(formula.sources, part.index()) == 0)
        formula.sources.push_back(part.index());
      return;
    case Op::add:
      formula.adds_constant |= !reads_any_state(part[0]) || !reads_any_state(part[1]);
      return;
    case Op::divide:
      formula.divides |= reads_any_state(part[1]);
      return;
    case Op::power:
      formula.divides = true;
      return;
    case Op::multiply:
    case Op::sqrt:
    case Op::exp:
    case Op::tanh:
    case Op::atan:
    case Op::sinh:
    case Op::cosh:
    case Op::erf:
    case Op::integral:
      return;
    case Op::tan:
    case Op::asin:
    case Op::acos:
    case Op::log10:
    case Op::gamma:
    case Op::subtract:
    case Op::negate:
    case Op::abs:
    case Op::log:
    case Op::sin:
    case Op::cos:
      formula.may_cancel = true;
      return;
    default:
      formula.switches = formula.may_cancel = true;
  }
}

bool jumps(Op op) {
  return op == Op::less || op == Op::less_equal || op == Op::floor || op == Op::sign ||
         op == Op::atan2;
}

bool is_never_negative(const Expr& part, const model::Model& model,
                       const std::unordered_set<Expr>& known) {
  const auto is_known = [&](const Expr& argument) { return known.contains(argument); };
  switch (part.op()) {
    case Op::constant:
      return part.value() >= 0;
    case Op::parameter:
      return model.parameters[part.index()].lower.value >= 0;
    case Op::state:
    case Op::past:
      return model.states[part.index()].population;
    case Op::abs:
    case Op::sqrt:
    case Op::exp:
      return true;
    case Op::power:
      return is_known(part[0]) ||
             (part[1].op() == Op::constant && std::fmod(part[1].value(), 2) == 0);
    case Op::max:
      return std::ranges::any_of(part.arguments(), is_known);
    case Op::add:
    case Op::multiply:
    case Op::divide:
    case Op::min:
      return is_square(part) || std::ranges::all_of(part.arguments(), is_known);
    default:
      return false;
  }
}

}  // namespace

ValueFormula::ValueFormula(const model::Model& model, std::size_t state)
    : ValueFormula(model, model.states[state].long_run_formula(),
                   model.structure->autonomous[state]) {
  if (model.states[state].without_counters)
    std::erase_if(sources, [&](std::size_t i) { return model.states[i].counter; });
  measured = std::ranges::any_of(model.measurements, [&](const model::Measurement& m) {
    return m.state == state && !m.follows_from_parameters();
  });
  mean_measured = std::ranges::any_of(model.measurements, [&](const model::Measurement& m) {
    return m.state == state && m.kind == model::Measurement::Kind::mean;
  });
  sources_have_corners =
      measured && std::ranges::any_of(model.rates(), [&](const formula::Expr& rate) {
        return ValueFormula(model, rate, false).compares;
      });
}

ValueFormula::ValueFormula(const model::Model& model, const Expr& whole, bool is_autonomous)
    : autonomous(is_autonomous) {
  std::unordered_map<Expr, std::size_t> places;
  std::unordered_set<Expr> not_negative;
  formula::visit(std::span(&whole, 1), [&](const Expr& part) {
    Node node{part, {}};
    for (std::size_t k = 0; k < part.arguments().size(); ++k)
      node.arguments[k] = places.at(part[k]);
    if (part.op() == Op::cutoff) node.cutoff.emplace(part);
    places.emplace(part, nodes.size());
    nodes.push_back(std::move(node));
    if (reads_any_state(part)) note_operation(part, *this);
    if (is_never_negative(part, model, not_negative)) not_negative.insert(part);
    if (part.is_fixed() || (part.reads() & formula::reads_dummy) != 0) return;
    const Op op = part.op();
    compares |= jumps(op);
    has_corners |= jumps(op) || op == Op::abs || op == Op::min || op == Op::max ||
                   ((op == Op::power || is_square(part)) && !not_negative.contains(part[0]));
  });
  never_negative = not_negative.contains(whole);
  for (const std::size_t source : sources) may_cancel |= !model.states[source].population;
}

}  // namespace refugia::analysis
