#include "analysis/orbits/value_sampler.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/criteria/values.hpp"
#include "analysis/orbits/lane_reader.hpp"

namespace refugia::analysis {
namespace {

// The integral of a population over its period has no range, but has the population's error.
void inherit_relative_error(const ValueFormula& formula, const Fate& fate, StateFate& value) {
  double share = 0;
  for (const std::size_t i : formula.sources) {
    const StateFate& source = fate.states[i];
    if (source.liminf > 0) share = std::max(share, source.limsup_error / source.limsup);
  }
  value.liminf_error = std::max(value.liminf_error, share * std::abs(value.liminf));
  value.limsup_error = std::max(value.limsup_error, share * std::abs(value.limsup));
  value.mean_error = std::max(value.mean_error, share * std::abs(value.mean));
}

}  // namespace

ValueSampler::ValueSampler(const Context& context, std::span<const double> parameters,
                           const Fate& fate)
    : context_(context), parameters_(parameters), fate_(fate) {
  if (fate.kind == Kind::undecided) return;
  for (std::size_t i = context.dimension(); i < fate.states.size(); ++i) {
    curves_.emplace_back(context, i, fate.kind == Kind::periodic ? fate.period : 0);
    // An expansion also tells a population's cancellation from a small value, but an integral's
    // costs too much for that alone.
    const ValueFormula& formula = context.value_formula(i);
    const bool integrates = (formula.nodes.back().part.reads() & formula::reads_integral) != 0;
    // A plain sum or product has the states' relative error, and its extremes are smooth peaks.
    const bool needs_refining =
        !integrates &&
        (formula.has_corners || formula.sources_have_corners || formula.mean_measured);
    expanded_.push_back(
        has_dying_source(formula, fate) || !formula.autonomous ||
        (context.is_population(i) && formula.may_cancel && !integrates) ||
        (formula.measured && (needs_refining || formula.may_cancel || formula.adds_constant)));
  }
}

void ValueSampler::add(const solver::Lane& lane, double when, std::span<const double> states) {
  for (std::size_t k = 0; k < curves_.size(); ++k) {
    if (expanded_[k]) {
      curves_[k].add(long_run_of(lane, context_, parameters_, fate_), when);
    } else {
      curves_[k].add(when, states[context_.dimension() + k]);
    }
  }
}

void ValueSampler::start_piece() {
  for (ValueCurve& curve : curves_) curve.start_piece();
}

SampledValues ValueSampler::close() {
  using namespace criteria::value_states;
  double doubt = fate_.kind == Kind::periodic ? cycle_error_share : irregular_error_share;
  for (const StateFate& state : std::span(fate_.states).first(context_.dimension())) {
    const double range = state.limsup - state.liminf;
    if (range > 0 && !state.ignorable) doubt = std::max(doubt, state.limsup_error / range);
  }
  SampledValues sampled{{}, &fate_};
  for (std::size_t i = context_.dimension(); ValueCurve & curve : curves_) {
    const ValueFormula& formula = context_.value_formula(i++);
    const bool reads_ignorable = std::ranges::any_of(
        formula.sources, [&](std::size_t source) { return fate_.states[source].ignorable; });
    std::optional<StateFate> found =
        has_unknown_source(formula, fate_) ? std::nullopt : curve.close(doubt);
    if (found && fate_.kind == Kind::periodic && !expanded_[sampled.values.size()])
      inherit_relative_error(formula, fate_, *found);
    sampled.values.push_back({found, curve.depends_on_history() || reads_ignorable});
  }
  return sampled;
}

void apply_values(const Context& context, const SampledValues& sampled, Fate& fate) {
  for (std::size_t k = 0; k < sampled.values.size(); ++k) {
    const auto& [found, depends_on_history] = sampled.values[k];
    StateFate& state = fate.states[context.dimension() + k];
    if (!found) {
      state = {state.liminf, state.limsup, state.mean};
    } else if (!depends_on_history || &fate == sampled.member) {
      // Off a cycle, each member has measured the decay rates for itself.
      const bool keeps_own = fate.kind != Kind::periodic && state.survival == Survival::dies &&
                             found->survival == Survival::dies;
      if (!keeps_own) state = *found;
    }
  }
}

}  // namespace refugia::analysis
