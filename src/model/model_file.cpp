#include <fmt/core.h>

#include <unordered_set>

#include "formula/transform.hpp"
#include "model/for_study.hpp"
#include "model/formula_reader.hpp"
#include "model/integral_form.hpp"
#include "model/missing_products.hpp"
#include "model/result_names.hpp"
#include "model/structure.hpp"
#include "model/theorems.hpp"
#include "text/entry.hpp"
#include "text/text_file.hpp"

namespace refugia::model {
namespace {

constexpr std::int64_t model_format = 1;
constexpr std::size_t max_states = 1000;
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

/// All but the formulas, which need every name.
State outline_state(const Entry& entry) {
  entry.allow_only({"rate", "value", "kind", "range", "initial", "about"});
  if ((entry.find("rate") == nullptr) == (entry.find("value") == nullptr)) {
    entry.fail("give either 'rate', its derivative, or 'value', a formula of the other states");
  }
  if (entry.find("value") != nullptr) {
    for (const char* key : {"range", "initial"}) {
      if (const Entry* extra = entry.find(key))
        extra->fail("a state with a 'value' has no history of its own; remove this");
    }
  }
  if (entry.key == "file" || entry.key == "data" || entry.key == "start") {
    entry.fail("a [[history]] uses this key for its table; rename the state");
  }
  State state;
  state.name = entry.key;
  state.about = entry.text_or("about");
  if (const Entry* kind = entry.find("kind"))
    state.population = kind->as_choice({"population", "real"}) == "population";
  state.range = state.population ? Range{0.01, 2, "0.01", "2"} : Range{-1, 1, "-1", "1"};
  return state;
}

formula::Expr read_initial(const Entry& entry, const std::vector<const Entry*>& states,
                           FormulaReader& reader) {
  formula::Expr initial = reader.read(entry, Use::dynamics);
  formula::visit({&initial, 1}, [&](const formula::Expr& e) {
    if ((e.op() == formula::Op::state || e.op() == formula::Op::past) &&
        states[e.index()]->find("initial") != nullptr) {
      entry.fail(fmt::format(
          "this may use only states that have a history, and {} has an 'initial' instead",
          states[e.index()]->key));
    }
  });
  return initial;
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

/// Fills in the model's states, and gives their entries in the same order.
std::vector<const Entry*> outline_states(const Entry& document,
                                         const std::set<std::string>& integrals, Model& model) {
  std::vector<const Entry*> entries;
  record::ResultNames taken;
  for (const bool dynamic : {true, false}) {
    for (const Entry& entry : document.section("states")) {
      if (entry.kind != Entry::Kind::table)
        entry.fail(fmt::format("write [states.{}] and under it rate = \"...\"", entry.key));
      if ((entry.find("rate") != nullptr && !integrals.contains(entry.key)) != dynamic) continue;
      refuse_clash(taken.add_state(entry.key), entry, "rename the state");
      model.states.push_back(outline_state(entry));
      entries.push_back(&entry);
    }
    if (dynamic) model.dynamic_count = entries.size();
  }
  if (model.dynamic_count == 0)
    document.fail(
        "a model needs a state with a rate, such as [states.x] with rate = \"x*(1 - x)\"");
  return entries;
}

/// The states in `integrals` take their `initial`, moved to time t, as their value.
Model build_model(const Entry& document, const std::set<std::string>& integrals) {
  Model model;
  FormulaReader reader(model);
  for (const Entry& entry : document.section("parameters")) {
    reader.declare(entry, formula::parameter(model.parameters.size()));
    model.parameters.push_back(read_parameter(entry));
  }
  const std::vector<const Entry*> states = outline_states(document, integrals, model);
  std::vector<NamedFormula> named;
  for (std::size_t i = 0; i < states.size(); ++i) {
    if (i < model.dynamic_count) {
      reader.declare(*states[i], formula::state(i));
    } else if (integrals.contains(states[i]->key)) {
      named.push_back({states[i], states[i]->find("initial"), Use::dynamics, moved_to_present});
    } else {
      named.push_back({states[i], states[i]->find("value"), Use::dynamics});
    }
  }
  for (const Entry& entry : document.section("define")) named.push_back({&entry, &entry});
  read_outputs_and_claims(document, named, reader);

  for (std::size_t i = model.dynamic_count; i < states.size(); ++i)
    model.states[i].formula = model.names.at(states[i]->key);
  for (std::size_t i = 0; i < model.dynamic_count; ++i) {
    const Entry& rate = states[i]->require("rate");
    model.states[i].formula = reader.read(rate, Use::dynamics);
    look_for_missing_products(rate, model.states[i].formula, model);
    if (const Entry* range = states[i]->find("range"))
      model.states[i].range = reader.read_range(*range);
    if (const Entry* initial = states[i]->find("initial"))
      model.states[i].initial = read_initial(*initial, states, reader);
  }
  check_lag_count(document.require("states"), model);
  return model;
}

/// All but the structure.
Model read_model(std::string_view bytes, const std::string& origin,
                 const std::set<std::string>& given) {
  text::Notices notices;
  std::string text = text::decode_text(bytes, origin, notices);
  const Entry document = text::parse_document(text, origin);
  document.check_format(model_format);
  if (const Entry* key = document.find("model"))
    key->fail("this file is a study; a model file has [states]");
  document.allow_only(
      {"format", "name", "about", "source", "parameters", "define", "states", "outputs", "claims"});
  check_count(document, "states", max_states);
  for (const char* section : {"parameters", "define", "outputs", "claims"})
    check_count(document, section, max_section_size);

  Model model = build_model(document, {});
  std::set<std::string> integrals;
  for (std::size_t i = 0; i < model.dynamic_count; ++i) {
    if (!given.contains(model.states[i].name) && is_equivalent_to_integral(model, i))
      integrals.insert(model.states[i].name);
  }
  if (!integrals.empty() && integrals.size() < model.dynamic_count)
    model = build_model(document, integrals);

  // The file's name would not survive in a result, which holds only the text.
  model.name = document.text_or("name", "unnamed");
  model.about = document.text_or("about");
  model.source = document.text_or("source");
  model.text = std::move(text);
  model.notices.insert(model.notices.begin(), notices.begin(), notices.end());
  return model;
}

}  // namespace

Model parse_model_for_study(std::string_view bytes, const std::string& origin, const Entry& study,
                            const std::set<std::string>& given) {
  Model model = read_model(bytes, origin, given);
  FormulaReader reader(model);
  read_outputs_and_claims(study, {}, reader);
  work_out_structure(model);
  return model;
}

Model parse_model(std::string_view text, const std::string& origin) {
  Model model = read_model(text, origin, {});
  work_out_structure(model);
  return model;
}

Model load_model(const std::filesystem::path& file) {
  return parse_model(text::read_bytes(file), file.string());
}

}  // namespace refugia::model
