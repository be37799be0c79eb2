#include "analysis/invasion/totals.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "analysis/generic_share.hpp"
#include "analysis/spectrum/sparse_lu.hpp"

namespace refugia::analysis {
namespace {

RateSamples sample_rates(const Context& context, std::span<const double> parameters,
                         std::span<const double> centre, std::span<const double> sizes,
                         double time_span) {
  constexpr std::size_t spare_samples = 4;
  const std::size_t count = centre.size();
  RateSamples samples(count);
  for (std::vector<double>& of_state : samples) of_state.reserve(count + spare_samples);
  std::vector<double> state(count), values(count);
  for (std::size_t sample = 0, drawn = 0; sample < count + spare_samples; ++sample) {
    for (std::size_t i = 0; i < count; ++i) {
      const double offset = 2 * generic_share(drawn++) - 1;
      state[i] =
          context.can_be_lost(i) ? centre[i] * std::exp(2 * offset) : centre[i] + sizes[i] * offset;
    }
    context.steady_rates.balance(parameters, time_span * generic_share(drawn++), state, values);
    if (!std::ranges::all_of(values, [](double value) { return std::isfinite(value); })) continue;
    for (std::size_t i = 0; i < count; ++i) samples[i].push_back(values[i]);
  }
  return samples;
}

// A combination of the rates that vanishes also does so for the changes that each state alone
// makes. Those are sparse, so they rule it out far sooner than the samples can.
bool are_surely_independent(const Context& context, std::span<const double> parameters,
                            std::span<const double> centre, std::span<const double> sizes,
                            double time) {
  constexpr double worst_condition = 1e7;
  const std::size_t count = centre.size();
  std::vector<double> state(count), before(count), after(count), row_sizes(count);
  for (std::size_t i = 0; i < count; ++i) state[i] = centre[i] + sizes[i] * generic_share(i);
  context.steady_rates.balance(parameters, time, state, before);
  std::vector<SparseLu<double>::Entry> changes;
  for (std::size_t j = 0; j < count; ++j) {
    const double value = std::exchange(state[j], state[j] + sizes[j]);
    context.steady_rates.balance(parameters, time, state, after);
    state[j] = value;
    for (std::size_t i = 0; i < count; ++i) {
      if (after[i] == before[i]) continue;
      changes.push_back({i, j, after[i] - before[i]});
      row_sizes[i] += std::abs(after[i]) + std::abs(before[i]);
    }
  }
  for (auto& change : changes) change.value /= row_sizes[change.row];
  SparseLu<double> lu;
  return lu.factor(count, changes) && lu.inverse_norm() < worst_condition;
}

std::size_t count_vanishing_at_rest(const Context& context, std::span<const double> parameters,
                                    std::span<const double> centre, std::span<const double> sizes,
                                    double time_span) {
  if (centre.size() > most_dense_states &&
      are_surely_independent(context, parameters, centre, sizes, time_span * generic_share(0)))
    return 0;
  return vanishing_combinations(sample_rates(context, parameters, centre, sizes, time_span)).size();
}

class ChosenHistory final : public model::InitialHistory {
 public:
  ChosenHistory(std::vector<double> values, std::vector<double> at_zero, StateSet given)
      : values_(std::move(values)), at_zero_(std::move(at_zero)), given_(std::move(given)) {}

  [[nodiscard]] double value(std::size_t state, double when) const override {
    return when < 0 ? values_[state] : at_zero_[state];
  }
  [[nodiscard]] bool is_constant(std::size_t state) const override {
    return values_[state] == at_zero_[state];
  }
  [[nodiscard]] bool is_given(std::size_t state) const override { return given_[state]; }

 private:
  std::vector<double> values_, at_zero_;
  StateSet given_;
};

}  // namespace

TotalRules::TotalRules(const Context& of_context)
    : context(of_context), first_integrals(context.model), start(context.model) {
  std::vector<formula::Expr> rates;
  for (const model::State& state : std::span(context.model.states).first(context.dimension())) {
    const auto& form = state.integral_form;
    has_integral_forms |= form && !state.hidden;
    rates.push_back(form && form->decay.is_fixed() ? form->decay : 1);
  }
  fading = formula::Evaluator(rates);
}

// Rates that cancel on constant histories, but in no total, leave a line of equilibria all the
// same.
ConservedTotals::ConservedTotals(const TotalRules& rules, std::span<const double> parameters,
                                 std::span<const double> centre, std::span<const double> sizes,
                                 double time_span, const MemberHistories& members)
    : rules_(&rules), parameters_(parameters) {
  const std::size_t at_rest =
      count_vanishing_at_rest(rules.context, parameters, centre, sizes, time_span);
  // Impulses enter those rates only roughly, so they may hide a total.
  if (at_rest == 0 && !rules.has_integral_forms && rules.context.model.impulses.empty()) return;
  for (auto& weights : rules.first_integrals.weights(parameters_, centre, sizes, time_span))
    levels_.push_back({std::move(weights)});
  are_mixed_ = at_rest > levels_.size();
  compare(members, centre);
  if (reference_.empty() && !levels_.empty()) levels_.clear(), are_mixed_ = true;
}

std::vector<std::pair<double, double>> ConservedTotals::totals_of(
    const model::InitialHistory& history, model::Start& start) const {
  if (!rules_->start.find(parameters_, history, start) || levels_.empty()) return {};
  const model::StartPast past(history, start);
  std::vector<double> amounts(start.values.size());
  rules_->first_integrals.amounts()({parameters_, start.values, 0, &past}, amounts);
  std::vector<std::pair<double, double>> totals;
  for (const Level& level : levels_) {
    auto& [value, size] = totals.emplace_back();
    for (std::size_t i = 0; i < amounts.size(); ++i) {
      if (level.weights[i] == 0) continue;
      value += level.weights[i] * amounts[i];
      size += std::abs(level.weights[i] * amounts[i]);
    }
  }
  return totals;
}

void ConservedTotals::compare(const MemberHistories& members, std::span<const double> centre) {
  constexpr double same_within = 1e-9, least_share = 1e-3;
  std::vector<double> fading(centre.size());
  rules_->fading({parameters_}, fading);
  if (levels_.empty() && std::ranges::min(fading) > 0) return;
  model::Start start;
  for (std::size_t member = members.count; member-- > 0 && !members_differ_;) {
    const auto totals = totals_of(members.of(member), start);
    for (std::size_t i = 0; i < fading.size(); ++i)
      are_mixed_ |= fading[i] <= 0 && start.contradicts_integral(i);
    for (std::size_t k = 0; k < totals.size(); ++k) {
      const auto [value, size] = totals[k];
      if (reference_.empty()) levels_[k].value = value;
      members_differ_ |= std::abs(value - levels_[k].value) > same_within * size;
    }
    if (reference_.empty() && !totals.empty()) reference_ = start.values;
  }
  if (reference_.empty()) return;
  const double largest = std::ranges::max(reference_);
  for (std::size_t i = 0; i < reference_.size(); ++i) {
    if (reference_[i] == 0 && rules_->context.model.states[i].population)
      reference_[i] = largest > 0 ? least_share * largest : centre[i];
  }
}

std::unique_ptr<model::InitialHistory> ConservedTotals::history_from(
    std::vector<double> values, std::vector<double> at_zero) const {
  if (at_zero.empty()) at_zero = values;
  StateSet given(values.size());
  for (const Level& level : levels_) {
    for (std::size_t i = 0; i < given.size(); ++i)
      given[i] =
          given[i] || (level.weights[i] != 0 && is_adjustable(rules_->context.model.states[i]));
  }
  return std::make_unique<ChosenHistory>(std::move(values), std::move(at_zero), std::move(given));
}

// Newton's method on each total in turn, with relative changes, which keep the signs and the zeros.
bool ConservedTotals::restore(std::span<double> values, const StateSet& fixed) const {
  constexpr int most_rounds = 200;
  constexpr double accuracy = 1e-12, trial = 1e-6, greatest_fall = 0.9;
  model::Start start;
  const auto scaled = [&](const Level& level, double change) {
    std::vector<double> result(values.begin(), values.end());
    for (std::size_t i = 0; i < result.size(); ++i) {
      const bool is_fixed = !fixed.empty() && fixed[i];
      if (is_fixed || level.weights[i] == 0 || !is_adjustable(rules_->context.model.states[i]))
        continue;
      result[i] *=
          1 + std::max(level.weights[i] * result[i] > 0 ? change : -change, -greatest_fall);
    }
    return result;
  };
  for (int round = 0; round < most_rounds; ++round) {
    bool met = true;
    for (std::size_t k = 0; k < levels_.size(); ++k) {
      const auto now = totals_of(*history_from(scaled(levels_[k], 0)), start);
      if (now.empty()) return false;
      const double lack = levels_[k].value - now[k].first;
      if (std::abs(lack) <= accuracy * now[k].second) continue;
      met = false;
      const auto moved = totals_of(*history_from(scaled(levels_[k], trial)), start);
      if (moved.empty() || moved[k].first == now[k].first) return false;
      std::ranges::copy(scaled(levels_[k], trial * lack / (moved[k].first - now[k].first)),
                        values.begin());
    }
    if (met) return true;
  }
  return false;
}

}  // namespace refugia::analysis
