#include "analysis/claims/claims.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <unordered_map>

#include "analysis/claims/uncertain.hpp"
#include "refugia/formula/evaluator.hpp"

namespace refugia::analysis {
namespace {

using formula::Expr;
using formula::Op;
using model::Measurement;

Source source_of(const Measurement& m) {
  return m.kind == Measurement::Kind::liminf || m.kind == Measurement::Kind::limsup ||
                 m.kind == Measurement::Kind::mean
             ? Source::members
             : Source::equilibria;
}

/// `scale` is 0 for a population, whose accuracy is relative, and else the size of its range.
Uncertain measure_member(Measurement::Kind kind, const StateFate& fate, bool population,
                         double scale) {
  if (population && fate.survival == Survival::dies) return Uncertain::around(0, 0, 0);
  const auto [value, error] =
      kind == Measurement::Kind::liminf   ? std::pair(fate.liminf, fate.liminf_error)
      : kind == Measurement::Kind::limsup ? std::pair(fate.limsup, fate.limsup_error)
                                          : std::pair(fate.mean, fate.mean_error);
  const double size = std::max(std::abs(value), scale);
  Uncertain result = Uncertain::around(value, std::isinf(value) ? 0 : error + 1e-9 * scale, size);
  // Only its fate tells a population from 0, however its value compares with its error.
  if (population && !std::isinf(value)) {
    result.low = fate.survival == Survival::persists
                     ? std::max(result.low, std::numeric_limits<double>::min())
                     : 0;
  }
  return result;
}

Uncertain rate_at(const Equilibrium& e, double rate) {
  return Uncertain::around(rate, e.root_error, std::max(e.rate_scale, std::abs(rate)));
}

Uncertain least_leading_rate(std::span<const Equilibrium> equilibria, bool interior) {
  const Equilibrium* best =
      interior ? most_stable_interior(equilibria) : most_stable_on_boundary(equilibria);
  if (best == nullptr) return {};
  Uncertain rate = rate_at(*best, best->leading_rate);
  for (const Equilibrium& e : equilibria) {
    // One whose roots are not known may be more stable still.
    if (e.interior == interior && !e.singular && std::isnan(e.leading_rate)) rate.low = -HUGE_VAL;
  }
  return rate;
}

Uncertain measure_equilibria(const Measurement& m, std::span<const Equilibrium> equilibria,
                             double scale) {
  if (m.kind == Measurement::Kind::invasion_rate) {
    const Equilibrium* met = met_by_invader(equilibria, m.state);
    return met == nullptr ? Uncertain{} : rate_at(*met, met->invasion_rate[m.state]);
  }
  if (m.kind != Measurement::Kind::equilibrium) {
    return least_leading_rate(equilibria, m.kind == Measurement::Kind::root_real);
  }
  const Equilibrium* best = most_stable_interior(equilibria);
  if (best == nullptr) return {};
  const double size = std::max(std::abs(best->state[m.state]), scale);
  return Uncertain::around(best->state[m.state], (1e-11 + 4 * best->state_error) * size, size);
}

/// Folds the truth of a conclusion in each member into its truth at the point.
class ConclusionTally {
 public:
  void add(const Uncertain& conclusion, std::optional<std::size_t> member) {
    const bool fails = conclusion.truth == Truth::no;
    if (fails && (truth_ != Truth::no || conclusion.margin < margin_)) {
      margin_ = conclusion.margin;
      witness_ = member;
    } else if (truth_ != Truth::no) {
      margin_ = std::fmin(margin_, conclusion.margin);
    }
    truth_ = std::min(truth_.value_or(Truth::yes), conclusion.truth);
  }

  [[nodiscard]] ClaimResult result(bool applies) const {
    const Conclusion conclusion = truth_ == Truth::no       ? Conclusion::fails
                                  : truth_ >= Truth::nearly ? Conclusion::holds
                                                            : Conclusion::undecided;
    return {applies, conclusion, margin_ + 0.0, witness_};
  }

 private:
  std::optional<Truth> truth_;
  double margin_ = missing;
  std::optional<std::size_t> witness_;
};

bool same_long_run(const Fate& a, const Fate& b) {
  return std::ranges::equal(a.states, b.states, [](const StateFate& x, const StateFate& y) {
    return x.liminf == y.liminf && x.limsup == y.limsup && x.mean == y.mean &&
           x.liminf_error == y.liminf_error && x.limsup_error == y.limsup_error &&
           x.mean_error == y.mean_error && x.survival == y.survival;
  });
}

}  // namespace

/// The claims as one list of steps, each of which reads only earlier ones.
struct ClaimChecker::Implementation {
  struct Step {
    Op op;
    Source source;
    std::size_t index;  ///< of a measurement or of a leaf
    std::array<std::size_t, 3> arguments;
  };
  struct Steps {
    std::size_t when, then;
  };

  explicit Implementation(const model::Model& model);
  std::size_t compile(const Expr& e);
  std::size_t compile_measured(const Expr& e);
  void run(bool for_member, std::span<const double> leaves, std::span<const Equilibrium> equilibria,
           const Fate* member, std::span<Uncertain> values) const;

  std::vector<Measurement> measurements;
  std::vector<bool> is_population;
  std::vector<Step> steps;
  std::array<std::vector<std::size_t>, 2> schedule;  ///< steps for a point, and for a member
  std::vector<Steps> claims;
  std::unordered_map<Expr, std::size_t> places;
  /// The scale of each state, and then the claims' numbers, parameters and integrals.
  std::vector<Expr> leaf_formulas;
  formula::Evaluator leaves;
};

ClaimChecker::Implementation::Implementation(const model::Model& model)
    : measurements(model.measurements) {
  for (const model::State& state : model.states) {
    is_population.push_back(state.population);
    const auto size = [](const Expr& end) { return Expr::make(Op::abs, {end}); };
    leaf_formulas.push_back(
        state.population || state.hidden
            ? Expr(0)
            : Expr::make(Op::max, {size(state.range.low), size(state.range.high)}));
  }
  for (const model::Claim& claim : model.claims) {
    claims.push_back({compile(claim.when), compile_measured(claim.then)});
  }
  leaves = formula::Evaluator(leaf_formulas);
  for (std::size_t i = 0; i < steps.size(); ++i) {
    schedule[steps[i].source == Source::members ? 1 : 0].push_back(i);
  }
}

std::size_t ClaimChecker::Implementation::compile(const Expr& e) {
  if (const auto found = places.find(e); found != places.end()) return found->second;
  Step step{e.op(), Source::parameters, e.index(), {}};
  if (e.op() == Op::input) {
    step.source = source_of(measurements[e.index()]);
  } else if (e.arguments().empty() || e.op() == Op::integral) {
    step = {Op::constant, Source::parameters, leaf_formulas.size(), {}};
    leaf_formulas.push_back(e.is_fixed() ? e : Expr(missing));
  } else {
    for (std::size_t k = 0; k < e.arguments().size(); ++k) {
      step.arguments[k] = e.is_fixed() ? compile(e[k]) : compile_measured(e[k]);
      step.source = std::max(step.source, steps[step.arguments[k]].source);
    }
  }
  steps.push_back(step);
  return places[e] = steps.size() - 1;
}

// Op::parameter marks the place where a result of the parameters meets a measurement.
std::size_t ClaimChecker::Implementation::compile_measured(const Expr& e) {
  const std::size_t place = compile(e);
  if (!e.is_fixed()) return place;
  steps.push_back({Op::parameter, Source::parameters, 0, {place}});
  return steps.size() - 1;
}

void ClaimChecker::Implementation::run(bool for_member, std::span<const double> leaf_values,
                                       std::span<const Equilibrium> equilibria, const Fate* member,
                                       std::span<Uncertain> values) const {
  for (const std::size_t i : schedule[for_member ? 1 : 0]) {
    const auto& [op, source, index, arguments] = steps[i];
    const Uncertain& a = values[arguments[0]];
    const Uncertain& b = values[arguments[1]];
    if (op == Op::constant) {
      values[i] = Uncertain::around(leaf_values[index], 0, std::abs(leaf_values[index]));
    } else if (op == Op::parameter) {
      values[i] = with_rounding(a);
    } else if (op == Op::select) {
      values[i] = choose(a, b, values[arguments[2]]);
    } else if (op != Op::input) {
      values[i] = operate(op, a, b, source);
    } else if (const Measurement& m = measurements[index]; !for_member) {
      values[i] = measure_equilibria(m, equilibria, leaf_values[m.state]);
    } else {
      const StateFate fate =
          m.state < member->states.size() ? member->states[m.state] : StateFate{};
      values[i] = measure_member(m.kind, fate, is_population[m.state], leaf_values[m.state]);
    }
  }
}

ClaimChecker::ClaimChecker(const model::Model& model)
    : implementation_(std::make_shared<const Implementation>(model)) {}

std::vector<ClaimResult> ClaimChecker::check(std::span<const double> parameters,
                                             std::span<const Equilibrium> equilibria,
                                             std::span<const Fate> members) const {
  const Implementation& program = *implementation_;
  if (program.claims.empty()) return {};
  std::vector<double> leaves(program.leaves.size());
  program.leaves({.parameters = parameters}, leaves);
  std::vector<Uncertain> values(program.steps.size());
  std::vector<ConclusionTally> tallies(program.claims.size());
  const auto tally = [&](std::optional<std::size_t> member) {
    program.run(member.has_value(), leaves, equilibria, member ? &members[*member] : nullptr,
                values);
    for (std::size_t c = 0; c < tallies.size(); ++c) {
      const std::size_t then = program.claims[c].then;
      if ((program.steps[then].source == Source::members) == member.has_value()) {
        tallies[c].add(values[then], member);
      }
    }
  };
  tally(std::nullopt);
  const Fate* last = nullptr;
  for (std::size_t j = 0; j < members.size(); ++j) {
    if (!members[j].starts_positive || (last != nullptr && same_long_run(*last, members[j])))
      continue;
    last = &members[j];
    tally(j);
  }
  std::vector<ClaimResult> results;
  results.reserve(tallies.size());
  for (std::size_t c = 0; c < tallies.size(); ++c) {
    results.push_back(tallies[c].result(values[program.claims[c].when].truth == Truth::yes));
  }
  return results;
}

}  // namespace refugia::analysis
