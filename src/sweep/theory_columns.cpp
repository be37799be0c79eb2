#include "sweep/theory_columns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "analysis/claims/claims.hpp"
#include "analysis/claims/point_measurements.hpp"
#include "model/structure.hpp"
#include "record/claim_flags.hpp"
#include "record/names.hpp"
#include "refugia/formula/evaluator.hpp"

namespace refugia::sweep {

namespace names = record::names;

namespace {

using analysis::Equilibrium;
using formula::Expr;
using formula::Op;
using record::ClaimConclusion;
using record::ClaimOutcome;
using Type = Variable::Type;

/// The result variable that holds this side of a comparison, if it is a state's bound.
std::string measured_bound(const Expr& side, const model::Model& model) {
  if (side.op() != Op::input) return "";
  const model::Measurement& m = model.measurements[side.index()];
  using Kind = model::Measurement::Kind;
  if ((m.kind != Kind::liminf && m.kind != Kind::limsup) || m.coefficient ||
      model.states[m.state].hidden)
    return "";
  return (m.kind == Kind::liminf ? names::liminf : names::limsup)(model.states[m.state].name);
}

std::vector<Expr> formulas_of_outputs(const model::Model& model) {
  std::vector<Expr> formulas;
  formulas.reserve(model.outputs.size());
  for (const model::Output& output : model.outputs) formulas.push_back(output.formula);
  return formulas;
}

/// Appends each part of a conclusion that sets a measured bound against an output.
void list_proved_bound(const Expr& then, const model::Model& model, std::string& list) {
  if (then.op() != Op::less && then.op() != Op::less_equal) return;
  const bool upper = !measured_bound(then[0], model).empty();
  const std::string measured = measured_bound(then[upper ? 0 : 1], model);
  const auto proved =
      std::ranges::find(model.outputs, then[upper ? 1 : 0], &model::Output::formula);
  if (measured.empty() || proved == model.outputs.end()) return;
  list += fmt::format("{}{} {} {}", list.empty() ? "" : "; ", measured,
                      upper ? "<=" : ">=", proved->name);
}

ClaimConclusion conclusion_of(const analysis::ClaimResult& result) {
  if (result.conclusion == analysis::Conclusion::holds) return ClaimConclusion::holds;
  return result.conclusion == analysis::Conclusion::fails ? ClaimConclusion::fails
                                                          : ClaimConclusion::undecided;
}

ClaimOutcome outcome_of(const analysis::ClaimResult& result) {
  if (!result.applies)
    return result.may_apply ? ClaimOutcome::undecided : ClaimOutcome::not_applicable;
  if (result.conclusion == analysis::Conclusion::holds) return ClaimOutcome::confirmed;
  return result.conclusion == analysis::Conclusion::fails ? ClaimOutcome::violated
                                                          : ClaimOutcome::undecided;
}

}  // namespace

struct TheoryColumns::Implementation {
  struct StateColumn {
    std::size_t state, offset;
  };
  struct ClaimColumns {
    std::size_t outcome, margin, witness, conclusion;
  };

  Implementation(const model::Model& model, Layout& layout)
      : outputs(formulas_of_outputs(model)),
        output_measurements(model, formulas_of_outputs(model)),
        checker(model) {
    declare_equilibria(model, layout);
    declare_outputs(model, layout);
    for (const model::Claim& claim : model.claims) declare_claim(claim, model, layout);
  }

  void declare_equilibria(const model::Model& model, Layout& layout);
  void declare_outputs(const model::Model& model, Layout& layout);
  void declare_claim(const model::Claim& claim, const model::Model& model, Layout& layout);
  void fill_equilibria(std::span<const Equilibrium> equilibria, std::span<double> record) const;

  bool has_equilibria = true;
  std::vector<StateColumn> interior, boundary, invasion;
  std::size_t root_real = 0, root_imag = 0, boundary_root_real = 0;
  std::size_t interior_count = 0, boundary_count = 0, singular_count = 0;
  std::size_t first_output = 0;
  formula::Evaluator outputs;
  analysis::PointMeasurements output_measurements;
  std::vector<ClaimColumns> claims;
  analysis::ClaimChecker checker;
};

void TheoryColumns::Implementation::declare_equilibria(const model::Model& model, Layout& layout) {
  has_equilibria = !model.structure->is_forced();
  const auto for_states = [&](std::vector<StateColumn>& columns, record::Pattern pattern,
                              const std::string& meaning, bool dynamic_populations) {
    for (std::size_t i = 0; i < model.states.size(); ++i) {
      const model::State& state = model.states[i];
      if (!state.is_judged()) continue;
      if (dynamic_populations && (!state.population || i >= model.dynamic_count)) continue;
      columns.push_back({i, layout.add({pattern(state.name), state.name + meaning})});
    }
  };
  for_states(interior, names::equilibrium, " at the most stable interior equilibrium", false);
  root_real = layout.add({names::root_real, "real part of its rightmost characteristic root"});
  root_imag = layout.add({names::root_imag, "imaginary part of its rightmost characteristic root"});
  interior_count = layout.add({names::equilibrium_count, "interior equilibria found", Type::count});
  for_states(boundary, names::boundary_equilibrium, " at the most stable boundary equilibrium",
             false);
  boundary_root_real = layout.add(
      {names::boundary_root_real, "real part of the rightmost root there, invasions included"});
  boundary_count = layout.add({names::boundary_count, "boundary equilibria found", Type::count});
  singular_count =
      layout.add({names::singular_count, "equilibria that have no linearisation", Type::count});
  for_states(invasion, names::invasion_rate, ": growth rate when rare, on the attractor without it",
             true);
}

void TheoryColumns::Implementation::declare_outputs(const model::Model& model, Layout& layout) {
  first_output = layout.record_size();
  for (const model::Output& output : model.outputs) {
    layout.add({.name = output.name,
                .long_name = output.about.empty() ? output.name : output.about,
                .attributes = {{"formula_output", "1"}}});
  }
}

void TheoryColumns::Implementation::declare_claim(const model::Claim& claim,
                                                  const model::Model& model, Layout& layout) {
  Variable outcome{names::claim(claim.name),
                   "outcome of the claim " + claim.name,
                   Type::flag,
                   {record::claim_outcome_names.begin(), record::claim_outcome_names.end()}};
  outcome.attributes = {
      {"source", claim.source}, {"when", claim.when_text}, {"then", claim.then_text}};
  std::string bounds;
  for (const Expr& part : analysis::conjuncts_of(claim.then))
    list_proved_bound(part, model, bounds);
  if (!bounds.empty()) outcome.attributes.emplace_back("bounds", bounds);
  claims.push_back(
      {layout.add(outcome),
       layout.add(
           {names::claim_margin(claim.name), "relative margin by which " + claim.name + " holds"}),
       layout.add({names::claim_witness(claim.name), "member that violates " + claim.name + " most",
                   Type::count}),
       layout.add({names::claim_conclusion(claim.name),
                   "conclusion of " + claim.name + ", whatever its hypothesis",
                   Type::flag,
                   {record::conclusion_names.begin(), record::conclusion_names.end()}})});
}

void TheoryColumns::Implementation::fill_equilibria(std::span<const Equilibrium> equilibria,
                                                    std::span<double> record) const {
  const auto count = [&](bool Equilibrium::*property) {
    return static_cast<double>(std::ranges::count(equilibria, true, property));
  };
  record[interior_count] = count(&Equilibrium::interior);
  record[boundary_count] = static_cast<double>(equilibria.size()) - record[interior_count];
  record[singular_count] = count(&Equilibrium::singular);
  if (const Equilibrium* best = analysis::most_stable_interior(equilibria)) {
    for (const auto [state, offset] : interior) record[offset] = best->state[state];
    if (best->root) {
      record[root_real] = best->root->real();
      record[root_imag] = best->root->imag();
    }
  }
  if (const Equilibrium* best = analysis::most_stable_on_boundary(equilibria)) {
    for (const auto [state, offset] : boundary) record[offset] = best->state[state];
    record[boundary_root_real] = best->leading_rate;
  }
}

TheoryColumns::TheoryColumns(const model::Model& model, Layout& layout)
    : implementation_(std::make_shared<const Implementation>(model, layout)) {}

std::vector<analysis::ClaimResult> TheoryColumns::check(const PointWork& point) const {
  return implementation_->checker.check(point.parameters, point.survey.equilibria, point.fates,
                                        point.invasions);
}

void TheoryColumns::fill(const PointWork& point, std::span<double> record) const {
  const Implementation& columns = *implementation_;
  const std::span<const double> parameters = point.parameters;
  if (columns.has_equilibria) columns.fill_equilibria(point.survey.equilibria, record);
  for (const auto [state, offset] : columns.invasion) record[offset] = point.invasions[state].rate;

  const std::span outputs = record.subspan(columns.first_output, columns.outputs.size());
  const auto measured =
      columns.output_measurements.measure(parameters, point.survey.equilibria).values;
  std::vector<double> inputs(measured.size());
  std::ranges::transform(measured, inputs.begin(), &analysis::Uncertain::value);
  columns.outputs({.parameters = parameters, .inputs = inputs}, outputs);
  std::ranges::replace_if(
      outputs, [](double x) { return !std::isfinite(x); }, analysis::missing);

  const std::span<const analysis::ClaimResult> results = point.claims;
  for (std::size_t c = 0; c < results.size(); ++c) {
    const auto& [outcome, margin, witness, conclusion] = columns.claims[c];
    record[outcome] = static_cast<double>(outcome_of(results[c]));
    record[conclusion] = static_cast<double>(conclusion_of(results[c]));
    if (!std::isnan(results[c].margin)) record[margin] = results[c].margin;
    if (results[c].applies && results[c].witness) {
      record[witness] = static_cast<double>(*results[c].witness);
    }
  }
}

}  // namespace refugia::sweep
