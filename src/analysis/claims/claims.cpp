#include "analysis/claims/claims.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <set>
#include <unordered_map>
#include <unordered_set>

#include "analysis/claims/point_measurements.hpp"
#include "analysis/claims/uncertain.hpp"
#include "refugia/formula/evaluator.hpp"

namespace refugia::analysis {
namespace {

using formula::Expr;
using formula::Op;
using model::Measurement;

Source source_of(const Measurement& m) {
  if (m.coefficient) return Source::coefficients;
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
  // What cannot be told from 0 takes its size from what cancels in it. In a mean, the signs do.
  const double swing = kind == Measurement::Kind::mean ? std::min(-fate.liminf, fate.limsup) : 0;
  const double cancelled = std::abs(value) <= error ? std::fmax(fate.cancelled_size, swing) : 0;
  const double size = std::max({std::abs(value), scale, cancelled});
  Uncertain result = Uncertain::around(value, std::isinf(value) ? 0 : error + 1e-9 * scale, size);
  // Only its fate tells a population from 0, however its value compares with its error.
  if (population && !std::isinf(value)) {
    const bool is_positive =
        fate.survival == Survival::persists ||
        (fate.survival == Survival::recurs && kind == Measurement::Kind::limsup);
    result.low = is_positive && (fate.cancelled_size == 0 || result.low > 0)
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
                             std::span<const Invasion> invasions) {
  if (m.kind == Measurement::Kind::invasion_rate) {
    const Equilibrium* met = met_by_invader(equilibria, m.state);
    if (met != nullptr &&
        (invasions.empty() || invasions[m.state].rate == met->invasion_rate[m.state]))
      return rate_at(*met, met->invasion_rate[m.state]);
    if (m.state >= invasions.size() || std::isnan(invasions[m.state].rate)) return {};
    const auto [rate, error] = invasions[m.state];
    return Uncertain::around(rate, error, std::abs(rate));
  }
  return least_leading_rate(equilibria, m.kind == Measurement::Kind::root_real);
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
    room_ = std::fmin(room_, conclusion.room);
    truth_ = std::min(truth_.value_or(Truth::yes), conclusion.truth);
  }

  [[nodiscard]] ClaimResult result(const Uncertain& hypothesis, Source source) const {
    const Conclusion conclusion = truth_ == Truth::no       ? Conclusion::fails
                                  : truth_ >= Truth::nearly ? Conclusion::holds
                                                            : Conclusion::undecided;
    // A hypothesis that is met only to within a tolerance can give no counterexample.
    const bool applies = hypothesis.truth == Truth::yes ||
                         (hypothesis.truth == Truth::nearly && conclusion != Conclusion::fails);
    const bool may_apply =
        !applies && hypothesis.truth >= Truth::unknown && source != Source::parameters;
    return {applies, conclusion, margin_ + 0.0, witness_, may_apply, room_};
  }

 private:
  std::optional<Truth> truth_;
  double margin_ = missing, room_ = missing;
  std::optional<std::size_t> witness_;
};

bool same_long_run(const Fate& a, const Fate& b) {
  return std::ranges::equal(a.states, b.states, [](const StateFate& x, const StateFate& y) {
    return x.liminf == y.liminf && x.limsup == y.limsup && x.mean == y.mean &&
           x.liminf_error == y.liminf_error && x.limsup_error == y.limsup_error &&
           x.mean_error == y.mean_error && x.survival == y.survival;
  });
}

std::vector<Expr> conditions_of(const model::Model& model) {
  std::vector<Expr> conditions;
  for (const model::Claim& claim : model.claims)
    conditions.insert(conditions.end(), {claim.when, claim.then});
  return conditions;
}

}  // namespace

std::vector<Expr> conjuncts_of(const Expr& condition) {
  std::vector<Expr> parts;
  std::unordered_set<Expr> seen;
  for (std::vector left{condition}; !left.empty();) {
    const Expr next = left.back();
    left.pop_back();
    if (!seen.insert(next).second) continue;
    if (next.op() == Op::logical_and) {
      left.insert(left.end(), {next[1], next[0]});
    } else {
      parts.push_back(next);
    }
  }
  return parts;
}

/// The claims as one list of steps, each of which reads only earlier ones.
struct ClaimChecker::Implementation {
  struct Step {
    Op op;
    Source source;
    std::size_t index;  ///< of a measurement or of a leaf
    std::array<std::size_t, 3> arguments;
    bool in_hypothesis = false;
    std::set<std::size_t> inputs{};  ///< the measurements that it rests on
  };
  struct Steps {
    std::size_t when, then;
  };

  explicit Implementation(const model::Model& model);
  std::size_t compile(const Expr& e, bool in_hypothesis);
  std::size_t compile_measured(const Expr& e, bool in_hypothesis);
  /// What is known of a point before its members.
  struct Point {
    std::vector<double> leaves;
    std::span<const Equilibrium> equilibria;
    std::span<const Invasion> invasions;
    PointMeasurements::Values measured;
  };
  /// Without a member, it takes the steps that need none.
  void run(const Point& point, const Fate* member, std::span<Uncertain> values) const;
  static bool is_unmet(const Step& step, const Point& point, std::span<const Uncertain> values);

  std::vector<Measurement> measurements;
  PointMeasurements point_measurements;
  std::vector<bool> is_population;
  std::vector<Step> steps;
  std::array<std::vector<std::size_t>, 2> schedule;  ///< steps for a point, and for a member
  std::vector<Steps> claims;
  std::array<std::unordered_map<Expr, std::size_t>, 2> places;  ///< in conclusions, in hypotheses
  /// The scale of each state, and then the claims' numbers, parameters and integrals.
  std::vector<Expr> leaf_formulas;
  formula::Evaluator leaves;
};

ClaimChecker::Implementation::Implementation(const model::Model& model)
    : measurements(model.measurements),
      point_measurements(model, conditions_of(model)),
      leaf_formulas(least_sizes_of_states(model)) {
  for (const model::State& state : model.states) is_population.push_back(state.population);
  for (const model::Claim& claim : model.claims) {
    claims.push_back({compile(claim.when, true), compile_measured(claim.then, false)});
  }
  leaves = formula::Evaluator(leaf_formulas);
  for (std::size_t i = 0; i < steps.size(); ++i) {
    schedule[steps[i].source == Source::members ? 1 : 0].push_back(i);
  }
}

std::size_t ClaimChecker::Implementation::compile(const Expr& e, bool in_hypothesis) {
  auto& known = places[in_hypothesis ? 1 : 0];
  if (const auto found = known.find(e); found != known.end()) return found->second;
  Step step{e.op(), Source::parameters, e.index(), {}, in_hypothesis};
  if (e.op() == Op::input) {
    step.source = source_of(measurements[e.index()]);
    step.inputs = {e.index()};
  } else if (e.arguments().empty() || e.op() == Op::integral) {
    step = {Op::constant, Source::parameters, leaf_formulas.size(), {}};
    leaf_formulas.push_back(e.is_fixed() ? e : Expr(missing));
  } else {
    for (std::size_t k = 0; k < e.arguments().size(); ++k) {
      step.arguments[k] =
          e.is_fixed() ? compile(e[k], in_hypothesis) : compile_measured(e[k], in_hypothesis);
      const Step& argument = steps[step.arguments[k]];
      step.source = std::max(step.source, argument.source);
      if (in_hypothesis) step.inputs.insert(argument.inputs.begin(), argument.inputs.end());
    }
  }
  steps.push_back(step);
  return known[e] = steps.size() - 1;
}

// Op::parameter marks the place where a result of the parameters meets a measurement.
std::size_t ClaimChecker::Implementation::compile_measured(const Expr& e, bool in_hypothesis) {
  const std::size_t place = compile(e, in_hypothesis);
  if (!e.is_fixed()) return place;
  steps.push_back({Op::parameter, Source::parameters, 0, {place}});
  return steps.size() - 1;
}

// As with a hypothesis of the parameters, a comparison with what is not a number is not met.
bool ClaimChecker::Implementation::is_unmet(const Step& step, const Point& point,
                                            std::span<const Uncertain> values) {
  if (!step.in_hypothesis || step.source == Source::parameters || step.op < Op::less ||
      step.op > Op::equal)
    return false;
  const auto is_missing = [&](std::size_t k) {
    return std::isnan(values[step.arguments[k]].value);
  };
  const auto is_open = [&](std::size_t index) { return point.measured.is_open[index]; };
  return (is_missing(0) || is_missing(1)) && std::ranges::none_of(step.inputs, is_open);
}

void ClaimChecker::Implementation::run(const Point& point, const Fate* member,
                                       std::span<Uncertain> values) const {
  const std::vector<double>& leaf_values = point.leaves;
  for (const std::size_t i : schedule[member != nullptr ? 1 : 0]) {
    const auto& [op, source, index, arguments, in_hypothesis, inputs] = steps[i];
    const Uncertain& a = values[arguments[0]];
    const Uncertain& b = values[arguments[1]];
    if (op == Op::constant) {
      values[i] = Uncertain::around(leaf_values[index], 0, std::abs(leaf_values[index]));
    } else if (op == Op::parameter) {
      values[i] = with_rounding(a);
    } else if (op == Op::select) {
      values[i] = choose(a, b, values[arguments[2]]);
    } else if (op != Op::input) {
      values[i] = is_unmet(steps[i], point, values) ? unmet_condition() : operate(op, a, b, source);
    } else if (const Measurement& m = measurements[index]; m.follows_from_parameters()) {
      values[i] = point.measured.values[index];
    } else if (member == nullptr) {
      values[i] = measure_equilibria(m, point.equilibria, point.invasions);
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
                                             std::span<const Fate> members,
                                             std::span<const Invasion> invasions) const {
  const Implementation& program = *implementation_;
  if (program.claims.empty()) return {};
  Implementation::Point point{std::vector<double>(program.leaves.size()), equilibria, invasions,
                              program.point_measurements.measure(parameters, equilibria)};
  program.leaves({.parameters = parameters}, point.leaves);
  std::vector<Uncertain> values(program.steps.size());
  std::vector<ConclusionTally> tallies(program.claims.size());
  const auto tally = [&](std::optional<std::size_t> member) {
    program.run(point, member ? &members[*member] : nullptr, values);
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
    const std::size_t when = program.claims[c].when;
    results.push_back(tallies[c].result(values[when], program.steps[when].source));
  }
  return results;
}

}  // namespace refugia::analysis
