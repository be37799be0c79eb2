#include "model/states.hpp"

#include <fmt/format.h>

#include "formula/transform.hpp"
#include "model/counters.hpp"
#include "model/integral_form.hpp"
#include "model/missing_products.hpp"
#include "model/renewal.hpp"
#include "model/result_names.hpp"
#include "model/terms.hpp"

namespace refugia::model {
namespace {

const Entry& formula_of(const Entry& state) {
  const Entry* found = nullptr;
  int count = 0;
  for (const char* key : {"rate", "next", "value"}) {
    if (const Entry* entry = state.find(key)) {
      found = entry;
      ++count;
    }
  }
  if (count != 1) {
    state.fail(
        "give either 'rate', its derivative, or 'value', a formula of the other states, or in a "
        "map 'next', its value in the next generation");
  }
  return *found;
}

State outline_state(const Entry& entry, bool is_renewed) {
  entry.allow_only({"rate", "next", "value", "kind", "range", "initial", "about"});
  const Entry& formula = formula_of(entry);
  if (formula.key == "value") {
    const char* const no_history = "a state with a 'value' has no history of its own; remove this";
    if (const Entry* range = entry.find("range"); range != nullptr && !is_renewed)
      range->fail(no_history);
    if (const Entry* initial = entry.find("initial")) {
      initial->fail(is_renewed ? "this state starts at its 'value'; remove this" : no_history);
    }
  }
  if (entry.key == "file" || entry.key == "data" || entry.key == "start") {
    entry.fail("a [[history]] uses this key for its table; rename the state");
  }
  State state;
  state.name = entry.key;
  state.about = entry.text_or("about");
  state.place = formula.located("");
  if (const Entry* kind = entry.find("kind")) {
    state.population = kind->as_choice({"population", "real", "counter"}) == "population";
    state.counter = kind->text == "counter";
    if (state.counter && formula.key == "value")
      kind->fail("a counter needs a 'rate' or a 'next'; for a value of any sign write \"real\"");
  }
  state.range = state.population ? Range{0.01, 2, "0.01", "2"} : Range{-1, 1, "-1", "1"};
  if (state.counter && entry.find("range") == nullptr) state.initial = 0;
  return state;
}

void note_kind_of_time(std::span<const Entry* const> dynamic, Model& model) {
  model.is_map = formula_of(*dynamic.front()).key == "next";
  for (const Entry* entry : dynamic) {
    if ((formula_of(*entry).key == "next") == model.is_map) continue;
    formula_of(*entry).fail(
        "a model is either a map, with a 'next' for each state, or has rates; for a jump at each "
        "generation beside rates, use [impulses]");
  }
}

// An `initial` that is an integral over the state's own past makes the rate a renewal equation.
void read_initial(const Entry& entry, std::size_t index, std::span<const Entry* const> states,
                  FormulaReader& reader) {
  Model& model = reader.model();
  State& state = model.states[index];
  const formula::Expr initial = reader.read(entry, Use::dynamics);
  state.initial = initial;
  const bool is_renewal = reads_state(initial, index) && initial_solves_rate(model, index);
  formula::visit({&initial, 1}, [&](const formula::Expr& e) {
    if (e.op() != formula::Op::state && e.op() != formula::Op::past) return;
    const bool is_derived = states[e.index()]->find("initial") != nullptr;
    if (!is_derived || (is_renewal && e.index() == index)) return;
    entry.fail(
        fmt::format("this may use only states that have a history, and {} has an 'initial' instead",
                    states[e.index()]->key));
  });
  if (!is_renewal) return;
  state.initial.reset();
  define_by_renewal(moved_to_present(initial), state);
}

}  // namespace

std::vector<const Entry*> outline_states(const Entry& document, const StateRoles& roles,
                                         Model& model) {
  std::vector<const Entry*> entries;
  record::ResultNames taken;
  for (const bool dynamic : {true, false}) {
    for (const Entry& entry : document.section("states")) {
      if (entry.kind != Entry::Kind::table)
        entry.fail(fmt::format("write [states.{}] and under it rate = \"...\"", entry.key));
      const bool is_renewed = roles.renewed.contains(entry.key);
      const bool evolves = entry.find("rate") != nullptr || entry.find("next") != nullptr;
      if (((evolves || is_renewed) && !roles.integrals.contains(entry.key)) != dynamic) continue;
      refuse_clash(taken.add_state(entry.key), entry, "rename the state");
      model.states.push_back(outline_state(entry, is_renewed));
      entries.push_back(&entry);
    }
    if (dynamic) model.dynamic_count = entries.size();
  }
  if (std::ranges::all_of(std::span(model.states).first(model.dynamic_count), &State::counter)) {
    document.fail(
        "a model needs a state with a rate, such as [states.x] with rate = \"x*(1 - x)\", or with "
        "'next' for a difference equation; a 'value' may read its own past only within an "
        "integral");
  }
  note_kind_of_time(std::span(entries).first(model.dynamic_count), model);
  return entries;
}

void read_dynamic_states(std::span<const Entry* const> entries, FormulaReader& reader) {
  Model& model = reader.model();
  for (std::size_t i = 0; i < model.dynamic_count; ++i) {
    const Entry& entry = formula_of(*entries[i]);
    const formula::Expr formula = reader.read(entry, Use::dynamics);
    look_for_missing_products(entry, formula, model);
    refuse_counters(entry, formula, model.is_map ? std::optional(i) : std::nullopt, model);
    if (model.is_map && model.states[i].counter) require_running_total(entry, formula, i, model);
    if (entry.key == "value") {
      define_by_renewal(formula, model.states[i]);
    } else {
      model.states[i].formula = formula;
    }
    if (const Entry* range = entries[i]->find("range"))
      model.states[i].range = reader.read_range(*range);
    if (const Entry* initial = entries[i]->find("initial"))
      read_initial(*initial, i, entries, reader);
  }
}

}  // namespace refugia::model
