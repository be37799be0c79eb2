#include "analysis/invasion/survey.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "analysis/classify/known_equilibria.hpp"
#include "analysis/criteria/schedule.hpp"
#include "analysis/equilibria/balance_rates.hpp"
#include "analysis/equilibria/steady_formulas.hpp"
#include "analysis/generic_share.hpp"
#include "analysis/orbits/year_classes.hpp"
#include "formula/transform.hpp"
#include "model/structure.hpp"

namespace refugia::analysis {
namespace {

using formula::Expr;

// An autonomous model with no lags, whose rates are the means of the model's over a season.
model::Model averaged_over_a_season(const model::Model& model) {
  constexpr int phases = 3;
  const std::vector<Expr>& frequencies = model.structure->frequencies;
  model::Model averaged;
  averaged.parameters = model.parameters;
  averaged.dynamic_count = model.dynamic_count;
  const std::vector<Expr> rates = balance_rates_with_impulses(model);
  for (model::State state : std::span(model.states).first(model.dynamic_count)) {
    state.formula = rates[averaged.states.size()];
    Expr sum = 0;
    for (int k = 0; k < phases; ++k) {
      const Expr time = frequencies.empty()
                            ? Expr(0)
                            : 2 * std::numbers::pi * (k + 0.25) / phases / frequencies[0];
      sum = sum + at_rest(formula::at_time(state.formula, time));
      if (k == 0 && (state.formula.reads() & formula::reads_time) == 0) break;
    }
    state.formula = (state.formula.reads() & formula::reads_time) == 0 ? sum : sum / phases;
    state.initial = state.hidden ? std::optional(at_rest(state.initial.value())) : std::nullopt;
    state.integral_form.reset();
    averaged.states.push_back(std::move(state));
  }
  model::work_out_structure(averaged);
  return averaged;
}

std::vector<double> values_of(const formula::Evaluator& formulas,
                              std::span<const double> parameters) {
  std::vector<double> values(formulas.size());
  formulas({parameters}, values);
  return values;
}

// The inverse of the weakest root or invasion rate that can be told from 0.
double slowest_time(std::span<const Equilibrium> equilibria) {
  double slowest = 0;
  for (const Equilibrium& equilibrium : equilibria) {
    const auto note = [&](double rate) {
      if (std::abs(rate) > neutral_width(equilibrium))
        slowest = std::max(slowest, 1 / std::abs(rate));
    };
    if (equilibrium.root) note(equilibrium.root->real());
    std::ranges::for_each(equilibrium.invasion_rate, note);
  }
  return slowest;
}

std::vector<double> generic_state_of(const Survey& survey) {
  std::vector<double> state = survey.typical;
  for (std::size_t i = 0; i < state.size(); ++i)
    state[i] += survey.sizes[i] * (0.1 + 0.3 * generic_share(i));
  return state;
}

// The times within `span` at which the rates are tried on the faces.
std::vector<double> trial_times(const Context& context, double span) {
  if (!context.forced) return {0};
  std::vector<double> times{0.1 * span, 0.35 * span, 0.6 * span, 0.85 * span};
  if (context.model.is_map) {
    for (double& time : times) time = std::floor(time);
  }
  return times;
}

}  // namespace

Surveyor::Surveyor(const Context& context)
    : context_(context), total_rules_(context), replaced_species_(context.model) {
  const model::Model& model = context.model;
  std::vector<Expr> ends, periods;
  for (const model::State& state : std::span(model.states).first(model.dynamic_count))
    ends.insert(ends.end(), {state.range.low, state.range.high});
  ranges_ = formula::Evaluator(ends);
  lags_ = formula::Evaluator(model.structure->lags.constant);
  for (const Expr& frequency : model.structure->frequencies)
    periods.push_back(2 * std::numbers::pi / frequency);
  for (const model::Impulse& impulse : model.impulses)
    periods.push_back(impulse.period.value_or(0));
  periods_ = formula::Evaluator(periods);
  last_scheduled_change_ = formula::Evaluator(model.structure->last_scheduled_change);
  if (context.forced) averaged_finder_.emplace(averaged_over_a_season(model));
  if (model.structure->forcing == model::Forcing::other)
    held_rates_ = rates_with_seasons_held(model);
}

// From the interior equilibrium if there is one, else from the boundary, else from the ranges.
void Surveyor::find_sizes(std::span<const double> parameters, Survey& survey) const {
  const std::vector<double> ends = values_of(ranges_, parameters);
  const std::span<const Equilibrium> landmarks = survey.landmarks();
  const std::vector<double>& on_levels = survey.totals.reference();
  survey.typical.clear(), survey.sizes.clear(), survey.least_sizes.clear();
  for (std::size_t i = 0; i < context_.dimension(); ++i) {
    const double low = ends[2 * i], high = ends[2 * i + 1];
    double greatest = 0, least = infinite;
    for (const Equilibrium& equilibrium : landmarks) {
      greatest = std::max(greatest, std::abs(equilibrium.state[i]));
      if (equilibrium.state[i] > 0) least = std::min(least, equilibrium.state[i]);
    }
    const bool has_interior = !landmarks.empty() && landmarks[0].interior;
    double typical = has_interior ? landmarks[0].state[i] : (low + high) / 2;
    double size = std::max({greatest, std::abs(typical), (high - low) / 2});
    if (context_.is_population(i)) {
      if (!has_interior)
        typical = greatest > 0 ? greatest : low > 0 ? std::sqrt(low * high) : high / 2;
      if (!has_interior && greatest == 0 && !on_levels.empty()) typical = on_levels[i];
      size = typical;
    }
    if (!std::isnormal(size) || size < 0) typical = size = 1;
    survey.typical.push_back(typical);
    survey.sizes.push_back(size);
    survey.least_sizes.push_back(std::min(least, size));
  }
}

double Surveyor::longest_period(std::span<const double> parameters) const {
  double period = 0;
  for (const double one : values_of(periods_, parameters)) {
    if (std::isfinite(one)) period = std::max(period, std::abs(one));
  }
  return period;
}

double Surveyor::time_scale(std::span<const double> parameters, const Survey& survey,
                            double period) const {
  double rate = 0;
  for (const Equilibrium& equilibrium : survey.landmarks()) {
    if (equilibrium.rate_scale > 0 && (rate == 0 || equilibrium.rate_scale < rate))
      rate = equilibrium.rate_scale;
  }
  if (rate == 0) {
    std::vector<double> values(context_.dimension());
    context_.steady_rates.balance(parameters, period * generic_share(0), generic_state_of(survey),
                                  values);
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (context_.model.states[i].is_judged())
        rate = std::fmax(rate, std::abs(values[i]) / survey.sizes[i]);
    }
  }
  period = std::max(period, survey.longest_lag);
  const double time = std::max(std::isnormal(rate) ? 1 / rate : 0,
                               period / criteria::horizon::time_scales_in_period);
  return std::isnormal(time) && (time > 1 || !context_.model.is_map) ? time : 1;
}

void Surveyor::find_landmarks(std::span<const double> parameters, const LevelSet& levels,
                              Survey& survey) const {
  survey.equilibria = context_.finder.find(parameters, levels);
  if (averaged_finder_) survey.averaged = averaged_finder_->find(parameters, levels);
  find_sizes(parameters, survey);
}

void Surveyor::move_to_levels(std::span<const double> parameters, Survey& survey) const {
  // The equations grow with the square of the states in a total.
  constexpr std::size_t most_states = 200;
  const ConservedTotals& totals = survey.totals;
  if (!totals.levels().empty()) {
    survey.equilibria.clear(), survey.averaged.clear();
    find_sizes(parameters, survey);
    const double rate = 1 / time_scale(parameters, survey, 0);
    if (context_.dimension() <= most_states)
      find_landmarks(parameters, {totals.levels(), totals.reference(), rate}, survey);
  }
  const bool are_own = !totals.levels().empty() || total_rules_.has_integral_forms;
  if (totals.are_mixed() && are_own && !context_.forced)
    survey.averaged = std::exchange(survey.equilibria, {});
}

ForcingLimit Surveyor::limit_of_forcing(std::span<const double> parameters,
                                        std::span<const double> state, double unit) const {
  ForcingLimit limit = find_forcing_limit(held_rates_, parameters, state, unit);
  const double last = last_scheduled_change_({parameters});
  for (auto& [rise, fall] : limit.changes) rise = std::max(rise, last), fall = std::max(fall, last);
  return limit;
}

void Surveyor::find_year_classes(std::span<const double> parameters,
                                 const std::vector<double>& generic, Survey& survey) const {
  for (const StateSet& face : survey.faces.largest_faces()) {
    const auto first = static_cast<std::size_t>(std::ranges::find(face, true) - face.begin());
    if (first == face.size()) continue;
    std::vector<double> before = generic;
    for (std::size_t i = 0; i < face.size(); ++i) before[i] = face[i] ? 0 : before[i];
    std::vector<double> at_zero = before;
    at_zero[first] = generic[first];
    if (context_.model.is_map
            ? has_year_classes(context_, parameters, survey.longest_lag, before, at_zero, first)
            : replaced_species_.contains(face))
      survey.year_classes.emplace_back(face, first);
  }
}

double Surveyor::horizon_of(std::span<const double> parameters, const Survey& survey,
                            double unit) const {
  using namespace criteria::horizon;
  if (!context_.settings.automatic_horizon) return context_.settings.t_end;
  double horizon =
      std::max({time_scales * unit, slow_time_scales * slowest_time(survey.landmarks()),
                extension * last_scheduled_change_({parameters})});
  if (survey.forcing) {
    // The formulas may name a time, such as that of a pulse, which no root shows.
    horizon = std::max(horizon, context_.settings.t_end);
    if (const double settled = survey.forcing->settled_from(); std::isfinite(settled))
      horizon = std::max(horizon, extension * settled);
  }
  return std::min(horizon, longest);
}

Survey Surveyor::survey(std::span<const double> parameters, const MemberHistories& members) const {
  Survey survey;
  const double period = survey.period = longest_period(parameters);
  for (const double lag : values_of(lags_, parameters))
    survey.longest_lag = std::fmax(survey.longest_lag, lag);
  find_landmarks(parameters, {}, survey);
  const bool repeats = held_rates_.empty();
  survey.totals = ConservedTotals(total_rules_, parameters, survey.typical, survey.sizes,
                                  repeats ? period : context_.settings.t_end, members);
  move_to_levels(parameters, survey);
  const double unit = time_scale(parameters, survey, period);
  const std::vector<double> generic = generic_state_of(survey);
  if (!repeats) survey.forcing = limit_of_forcing(parameters, generic, unit);
  const double horizon = horizon_of(parameters, survey, unit);
  survey.horizon = context_.model.is_map ? std::ceil(horizon) : horizon;
  survey.faces = InvariantFaces(context_, parameters, generic,
                                trial_times(context_, repeats ? period : horizon));
  if (context_.model.is_map || !context_.model.impulses.empty())
    find_year_classes(parameters, generic, survey);
  return survey;
}

}  // namespace refugia::analysis
