// Reads a model file, and takes the model through each rewriting in turn.
#include <fmt/core.h>

#include <algorithm>
#include <unordered_set>

#include "formula/transform.hpp"
#include "model/counters.hpp"
#include "model/for_study.hpp"
#include "model/formula_reader.hpp"
#include "model/impulses.hpp"
#include "model/integral_classes.hpp"
#include "model/integral_form.hpp"
#include "model/kernels.hpp"
#include "model/maps.hpp"
#include "model/outputs_and_claims.hpp"
#include "model/renewal.hpp"
#include "model/states.hpp"
#include "model/structure.hpp"
#include "refugia/formula/evaluator.hpp"
#include "text/entry.hpp"
#include "text/text_file.hpp"

namespace refugia::model {
namespace {

constexpr std::int64_t model_format = 1;
constexpr std::size_t max_states = 1000;
constexpr std::size_t max_impulses = 1000;
constexpr std::size_t max_lags = 1000;
constexpr std::size_t max_section_size = 20'000;

void check_count(const Entry& document, std::string_view section, std::size_t most) {
  if (document.section(section).size() > most)
    document.require(section).fail(fmt::format("a model may have at most {}", most));
}

Limit read_limit(const Entry& entry, std::string_view inclusive, std::string_view exclusive,
                 Limit none) {
  const Entry* const closed = entry.find(inclusive);
  const Entry* const open = entry.find(exclusive);
  if (closed != nullptr && open != nullptr)
    open->fail(fmt::format("give '{}' or '{}', not both", inclusive, exclusive));
  if (closed != nullptr) return {closed->as_number(), true};
  return open != nullptr ? Limit{open->as_number(), false} : none;
}

Parameter read_parameter(const Entry& entry) {
  Parameter parameter;
  parameter.name = entry.key;
  if (entry.kind != Entry::Kind::table) {
    parameter.default_value = entry.as_number();
    return parameter;
  }
  entry.allow_only({"default", "min", "max", "above", "below", "about"});
  parameter.default_value = entry.require("default").as_number();
  parameter.about = entry.text_or("about");
  parameter.lower = read_limit(entry, "min", "above", parameter.lower);
  parameter.upper = read_limit(entry, "max", "below", parameter.upper);
  if (!allows(parameter, parameter.default_value))
    entry.fail("the default " + outside_limits(parameter, parameter.default_value));
  return parameter;
}

void check_lag_count(const Entry& states, const Model& model) {
  std::unordered_set<formula::Expr> times;
  formula::visit(model.rates(), [&](const formula::Expr& e) {
    if (e.op() == formula::Op::past) times.insert(e[0]);
  });
  if (times.size() > max_lags)
    states.fail(fmt::format(
        "a model may have at most {} lags; use an integral for a spread of them", max_lags));
}

Model build_model(const Entry& document, const StateRoles& roles) {
  Model model;
  FormulaReader reader(model);
  for (const Entry& entry : document.section("parameters")) {
    reader.declare(entry, formula::parameter(model.parameters.size()));
    model.parameters.push_back(read_parameter(entry));
  }
  const std::vector<const Entry*> states = outline_states(document, roles, model);
  std::vector<NamedFormula> named;
  for (std::size_t i = 0; i < states.size(); ++i) {
    if (i < model.dynamic_count) {
      reader.declare(*states[i], formula::state(i));
    } else if (roles.integrals.contains(states[i]->key)) {
      named.push_back({states[i], states[i]->find("initial"), Use::dynamics, moved_to_present});
    } else {
      named.push_back({states[i], states[i]->find("value"), Use::dynamics});
    }
  }
  for (const Entry& entry : document.section("define")) named.push_back({&entry, &entry});
  read_outputs_and_claims(document, named, reader);

  for (std::size_t i = model.dynamic_count; i < states.size(); ++i)
    model.states[i].formula = model.names.at(states[i]->key);
  read_dynamic_states(states, reader);
  read_impulses(document, reader);
  check_lag_count(document.require("states"), model);
  return model;
}

/// A model as its file gives it.
struct Draft {
  Model model;
  std::set<std::string> renewed;
};

Draft read_model(std::string_view bytes, const std::string& origin,
                 const std::set<std::string>& given) {
  text::Notices notices;
  std::string text = text::decode_text(bytes, origin, notices);
  const Entry document = text::parse_document(text, origin);
  document.check_format(model_format);
  if (const Entry* key = document.find("model"))
    key->fail("this file is a study; a model file has [states]");
  document.allow_only({"format", "name", "about", "source", "parameters", "define", "states",
                       "impulses", "outputs", "claims"});
  check_count(document, "states", max_states);
  check_count(document, "impulses", max_impulses);
  for (const char* section : {"parameters", "define", "outputs", "claims"})
    check_count(document, section, max_section_size);

  StateRoles roles{{}, renewed_states(document)};
  Model model = build_model(document, roles);
  for (std::size_t i = 0; i < model.dynamic_count; ++i) {
    if (!given.contains(model.states[i].name) && is_equivalent_to_integral(model, i))
      roles.integrals.insert(model.states[i].name);
  }
  if (!roles.integrals.empty() && roles.integrals.size() < model.dynamic_count)
    model = build_model(document, roles);
  // The file's name would not survive in a result, which holds only the text.
  model.name = document.text_or("name", "unnamed");
  model.about = document.text_or("about");
  model.source = document.text_or("source");
  model.text = std::move(text);
  model.notices.insert(model.notices.begin(), notices.begin(), notices.end());
  return {std::move(model), std::move(roles.renewed)};
}

FixedValues fixed_in(const Entry& study, const Model& model) {
  FixedValues fixed;
  const Entry* const sampling = study.find("sampling");
  if (sampling != nullptr &&
      (sampling->find("file") != nullptr || sampling->find("data") != nullptr))
    return fixed;
  const Entry* const given = study.find("parameters");
  const std::vector<double> defaults = model.default_parameters();
  for (std::size_t i = 0; i < model.parameters.size(); ++i) {
    const Entry* const entry = given != nullptr ? given->find(model.parameters[i].name) : nullptr;
    if (entry == nullptr) {
      fixed[i] = defaults[i];
    } else if (entry->kind == Entry::Kind::integer || entry->kind == Entry::Kind::real) {
      fixed[i] = entry->as_number();
    }
  }
  return fixed;
}

/// Rewrites it as the solver and the analysis need it, once it has all its states.
Model finished(Draft draft, double rtol, const FixedValues& fixed) {
  // Below the tolerance with which a counterexample is repeated.
  const double tail = std::max(rtol / 100, 1e-14);
  Model& model = draft.model;
  if (model.is_map) check_generations(model);
  recognise_integral_classes(model);
  replace_kernels(tail, fixed, model);
  differentiate_renewals(draft.renewed, model);
  rewrite_changes_of_counters(model);
  work_out_structure(model);
  for (const Requirement& requirement : model.requirements) {
    const formula::Expr& condition = requirement.condition;
    if ((condition.reads() & formula::reads_parameter) == 0 &&
        formula::Evaluator(condition)({}) == 0)
      throw InputError(requirement.place + requirement.fault + "; " + requirement.remedy);
  }
  return std::move(model);
}

}  // namespace

Model parse_model_for_study(std::string_view bytes, const std::string& origin, const Entry& study,
                            const std::set<std::string>& given, double rtol) {
  Draft draft = read_model(bytes, origin, given);
  FormulaReader reader(draft.model);
  read_outputs_and_claims(study, {}, reader);
  const FixedValues fixed = fixed_in(study, draft.model);
  return finished(std::move(draft), rtol, fixed);
}

Model parse_model(std::string_view text, const std::string& origin) {
  constexpr double tight_rtol = 1e-10;
  return finished(read_model(text, origin, {}), tight_rtol, {});
}

Model load_model(const std::filesystem::path& file) {
  return parse_model(text::read_bytes(file), file.string());
}

}  // namespace refugia::model
