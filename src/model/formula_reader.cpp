#include "model/formula_reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "formula/transform.hpp"
#include "model/kernels.hpp"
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

Expr at_whole_times(const Expr& coefficient) {
  return formula::at_time(coefficient, Expr::make(formula::Op::floor, {formula::now()}));
}

bool names_a_root(std::string_view name) {
  return name == "root_real" || name == "boundary_root_real";
}

/// Runs a step that knows nothing of the file, and points its faults at `entry`.
template <class Action>
auto with_faults_at(const Entry& entry, const Action& action) {
  try {
    return action();
  } catch (const FormulaError& error) {
    entry.fail(error.what());
  }
}

std::vector<std::string> names_used(const Entry& entry) {
  return with_faults_at(entry, [&] { return formula::names_in(entry.as_formula()); });
}

auto heading_of(const Entry& entry) {
  return with_faults_at(entry, [&] { return formula::function_heading(entry.key); });
}

void check_parts(const Entry& entry, const Expr& e) {
  const auto check_number = [&](const Expr& part, bool may_be_infinite) {
    if (part.op() != formula::Op::constant || std::isfinite(part.value())) return;
    if (may_be_infinite && std::isinf(part.value())) return;
    entry.fail(
        "a part of the formula is not a finite number; look for 1/0, log(0) or the like, and use "
        "inf or -inf only as a whole limit of an integral");
  };
  check_number(e, false);
  std::size_t parts = 0;
  formula::visit({&e, 1}, [&](const Expr& part) {
    if (++parts > formula::max_parts)
      entry.fail(fmt::format("the formula has more than {} parts", formula::max_parts));
    for (std::size_t k = 0; k < part.arguments().size(); ++k)
      check_number(part[k], part.op() == formula::Op::integral && k > 0);
  });
}

}  // namespace

std::string declared_name(const Entry& entry) {
  const auto heading = heading_of(entry);
  return heading ? heading->first : entry.key;
}

std::vector<std::string> names_needed(const Entry& name, const Entry& formula) {
  std::vector<std::string> names = names_used(formula);
  if (const auto heading = heading_of(name)) {
    for (const std::string& argument : heading->second) std::erase(names, argument);
  }
  return names;
}

FormulaReader::FormulaReader(Model& model)
    : model_(model),
      scope_{model.names,
             [this](std::string_view function, const Expr& argument) {
               return measure(function, argument);
             },
             model.functions} {}

void FormulaReader::check_new_name(const Entry& place, const std::string& name, bool varies) const {
  constexpr std::size_t longest_name = 100;
  if (!formula::plain_name(name) || name[0] == '_' || name.size() > longest_name) {
    place.fail(fmt::format("a name starts with a letter and has up to {} letters, digits and '_'",
                           longest_name));
  }
  if (name == "t" || name == "pi" || name == "and" || name == "or" || name == "not" ||
      names_a_root(name) || (formula::is_function_name(name) && varies)) {
    place.fail(fmt::format("'{}' has a meaning of its own in formulas; choose another name", name));
  }
  if (scope_.names.contains(name) || scope_.functions.contains(name)) {
    place.fail(fmt::format(
        "'{}' already names a parameter, state, definition or output; choose another name", name));
  }
}

void FormulaReader::declare(const Entry& name, const Expr& meaning) {
  check_new_name(name, name.key, !meaning.is_fixed());
  scope_.names.emplace(name.key, meaning);
  model_.names.emplace(name.key, meaning);
}

void FormulaReader::declare_function(const Entry& entry) {
  auto [name, arguments] = heading_of(entry).value();
  check_new_name(entry, name, true);
  const formula::DefinedFunction function{std::move(arguments), entry.as_formula()};
  with_faults_at(entry, [&] { formula::check_function(function, scope_); });
  scope_.functions.emplace(name, function);
  model_.functions.emplace(name, function);
}

void FormulaReader::declare(std::span<const NamedFormula> formulas) {
  std::vector<const Entry*> names;
  std::map<std::string, std::size_t> position;
  for (const NamedFormula& named : formulas) {
    const std::string name = declared_name(*named.name);
    if (!scope_.names.contains(name)) position.emplace(name, names.size());
    names.push_back(named.name);
  }
  std::vector<std::vector<std::size_t>> needs(formulas.size());
  for (std::size_t i = 0; i < formulas.size(); ++i) {
    for (const std::string& name : names_needed(*formulas[i].name, *formulas[i].formula)) {
      if (const auto other = position.find(name); other != position.end())
        needs[i].push_back(other->second);
    }
  }
  for (const std::size_t i : text::dependency_order(names, needs)) {
    const NamedFormula& named = formulas[i];
    if (named.use == Use::anything && heading_of(*named.name)) {
      declare_function(*named.name);
    } else {
      const Expr meaning = read(*named.formula, named.use);
      declare(*named.name, named.finish ? named.finish(meaning) : meaning);
    }
  }
}

Expr FormulaReader::read(const Entry& entry, Use use) {
  for (const std::string& name : names_used(entry)) {
    if (names_a_root(name)) scope_.names.emplace(name, measurement({measurement_kinds().at(name)}));
  }
  reading_ = &entry;
  return with_faults_at(entry, [&] {
    Expr result = formula::parse(entry.as_formula(), scope_);
    check_use(entry, result, use);
    check_parts(entry, result);
    require_decay(result, entry.located(""), model_);
    return result;
  });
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

// A bare number as a condition is nearly always a comparison left unfinished.
Expr FormulaReader::read_condition(const Entry& entry, Use use) {
  using formula::Op;
  Expr condition = read(entry, use);
  const bool is_test = condition.op() >= Op::less && condition.op() <= Op::select;
  if (!is_test && !condition.is(0) && !condition.is(1))
    entry.fail_expecting("a condition, such as \"a < b\"");
  return condition;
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
  const auto is_wanted = [&](const Measurement& m) {
    return m.kind == wanted.kind && m.state == wanted.state && m.coefficient == wanted.coefficient;
  };
  const std::size_t index = std::ranges::find_if(all, is_wanted) - all.begin();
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
    return measurement({kind, 0, model_.is_map ? at_whole_times(argument) : argument});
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
  hidden.place = reading_->located("");
  return model_.states.size() - 1;
}

}  // namespace refugia::model
