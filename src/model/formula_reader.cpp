#include "model/formula_reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "formula/transform.hpp"
#include "text/dependency_order.hpp"

namespace refugia::model {
namespace {

using formula::Expr;
using formula::FormulaError;

const std::map<std::string_view, Measurement::Kind>& measurement_kinds() {
  using Kind = Measurement::Kind;
  static const std::map<std::string_view, Kind> kinds{
      {"liminf", Kind::liminf},
      {"limsup", Kind::limsup},
      {"mean", Kind::mean},
      {"equilibrium", Kind::equilibrium},
      {"invasion_rate", Kind::invasion_rate},
      {"root_real", Kind::root_real},
      {"boundary_root_real", Kind::boundary_root_real}};
  return kinds;
}

bool names_a_root(std::string_view name) {
  return name == "root_real" || name == "boundary_root_real";
}

std::vector<std::string> names_used(const Entry& entry) {
  try {
    return formula::names_in(entry.as_formula());
  } catch (const FormulaError& error) {
    entry.fail(error.what());
  }
}

void check_parts(const Entry& entry, const Expr& e) {
  std::size_t parts = 0;
  formula::visit({&e, 1}, [&](const Expr& part) {
    if (++parts > formula::max_parts)
      entry.fail(fmt::format("the formula has more than {} parts", formula::max_parts));
    if (part.op() == formula::Op::constant && !std::isfinite(part.value())) {
      entry.fail("a part of the formula is not a finite number; look for 1/0, log(0) or the like");
    }
  });
}

}  // namespace

FormulaReader::FormulaReader(Model& model)
    : model_(model), scope_{model.names, [this](std::string_view function, const Expr& argument) {
                              return measure(function, argument);
                            }} {}

void FormulaReader::declare(const Entry& name, const Expr& meaning) {
  const std::string& key = name.key;
  constexpr std::size_t longest_name = 100;
  if (!formula::plain_name(key) || key[0] == '_' || key.size() > longest_name) {
    name.fail(fmt::format("a name starts with a letter and has up to {} letters, digits and '_'",
                          longest_name));
  }
  if (key == "t" || key == "pi" || key == "and" || key == "or" || key == "not" ||
      names_a_root(key) || (formula::is_function_name(key) && !meaning.is_fixed())) {
    name.fail(fmt::format("'{}' has a meaning of its own in formulas; choose another name", key));
  }
  if (!scope_.names.emplace(key, meaning).second) {
    name.fail(fmt::format(
        "'{}' already names a parameter, state, definition or output; choose another name", key));
  }
  model_.names.emplace(key, meaning);
}

void FormulaReader::declare(std::span<const NamedFormula> formulas) {
  std::vector<const Entry*> names;
  std::map<std::string, std::size_t> position;
  for (const NamedFormula& named : formulas) {
    if (!scope_.names.contains(named.name->key)) position.emplace(named.name->key, names.size());
    names.push_back(named.name);
  }
  std::vector<std::vector<std::size_t>> needs(formulas.size());
  for (std::size_t i = 0; i < formulas.size(); ++i) {
    for (const std::string& name : names_used(*formulas[i].formula)) {
      if (const auto other = position.find(name); other != position.end())
        needs[i].push_back(other->second);
    }
  }
  for (const std::size_t i : text::dependency_order(names, needs)) {
    const Expr meaning = read(*formulas[i].formula, formulas[i].use);
    declare(*formulas[i].name, formulas[i].finish ? formulas[i].finish(meaning) : meaning);
  }
}

Expr FormulaReader::read(const Entry& entry, Use use) {
  for (const std::string& name : names_used(entry)) {
    if (names_a_root(name)) scope_.names.emplace(name, measurement({measurement_kinds().at(name)}));
  }
  try {
    Expr result = formula::parse(entry.as_formula(), scope_);
    check_use(entry, result, use);
    check_parts(entry, result);
    return result;
  } catch (const FormulaError& error) {
    entry.fail(error.what());
  }
}

void FormulaReader::check_use(const Entry& entry, const Expr& e, Use use) const {
  if (use == Use::anything) return;
  const bool has_state = (e.reads() & (formula::reads_state | formula::reads_past)) != 0;
  const bool has_time = (e.reads() & formula::reads_time) != 0;
  formula::visit({&e, 1}, [&](const Expr& part) {
    if (part.op() != formula::Op::input || use == Use::conclusion) return;
    if (!model_.measurements[part.index()].follows_from_parameters()) {
      entry.fail(
          "measured values, such as liminf(x) and root_real, may be used only in a claim's 'then'");
    }
    if (use != Use::hypothesis)
      entry.fail("equilibrium, liminf, limsup and mean may be used only in a claim or an output");
  });
  if (use == Use::parameters && (has_state || has_time))
    entry.fail("this may depend on the parameters only, not on t or a state");
  if (use == Use::hypothesis && (has_state || has_time)) {
    entry.fail(
        "this may depend on the parameters only; put states inside equilibrium, and t inside "
        "liminf, limsup or mean");
  }
  if (use == Use::history && has_state)
    entry.fail("a history may depend on t and the parameters only, not on a state");
  if (use == Use::conclusion && (has_state || has_time)) {
    entry.fail(
        "a claim is about the long run; put states and t inside liminf, limsup, mean or "
        "equilibrium");
  }
}

Range FormulaReader::read_range(const Entry& entry) {
  if (entry.kind != Entry::Kind::list || entry.children.size() != 2)
    entry.fail_expecting("[low, high]");
  const Entry& low = entry.children[0];
  const Entry& high = entry.children[1];
  return {read(low, Use::parameters), read(high, Use::parameters), low.to_toml(), high.to_toml()};
}

Expr FormulaReader::measurement(const Measurement& wanted) {
  std::vector<Measurement>& all = model_.measurements;
  const std::size_t index = std::find_if(all.begin(), all.end(),
                                         [&](const Measurement& m) {
                                           return m.kind == wanted.kind &&
                                                  m.state == wanted.state &&
                                                  m.coefficient == wanted.coefficient;
                                         }) -
                            all.begin();
  if (index == all.size()) all.push_back(wanted);
  return formula::input(index);
}

Expr FormulaReader::measure(std::string_view function, const Expr& argument) {
  const Measurement::Kind kind = measurement_kinds().at(function);
  if ((argument.reads() & (formula::reads_input | formula::reads_dummy)) != 0) {
    throw FormulaError(fmt::format(
        "{} takes a formula of the states and parameters only; to say that x tends to "
        "its equilibrium, write liminf(x) == equilibrium(x) and limsup(x) == equilibrium(x)",
        function));
  }
  if (kind == Measurement::Kind::invasion_rate &&
      (argument.op() != formula::Op::state || !model_.states[argument.index()].population)) {
    throw FormulaError("invasion_rate takes the name of a population that has a rate");
  }
  if (argument.is_fixed()) return argument;
  const bool is_coefficient =
      (argument.reads() & (formula::reads_state | formula::reads_past)) == 0;
  if (is_coefficient && kind != Measurement::Kind::equilibrium)
    return measurement({kind, 0, argument});
  return measurement({kind, state_for(argument)});
}

std::size_t FormulaReader::state_for(const Expr& argument) {
  for (std::size_t i = 0; i < model_.states.size(); ++i) {
    const State& state = model_.states[i];
    const auto named = scope_.names.find(state.name);
    if (state.hidden ? state.formula == argument
                     : named != scope_.names.end() && named->second == argument)
      return i;
  }
  State& hidden = model_.states.emplace_back();
  hidden.name = fmt::format("_measured_{}", model_.states.size() - 1);
  hidden.population = false;
  hidden.hidden = true;
  hidden.formula = argument;
  return model_.states.size() - 1;
}

}  // namespace refugia::model
