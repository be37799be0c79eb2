#include "analysis/equilibria/first_integrals.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "analysis/equilibria/balance_rates.hpp"
#include "analysis/equilibria/steady_formulas.hpp"
#include "analysis/generic_share.hpp"
#include "analysis/spectrum/vectors.hpp"
#include "formula/transform.hpp"

namespace refugia::analysis {
namespace {

using formula::Expr;
using formula::now;
using formula::Op;

// The lag of a term that reads the states at that one time only.
std::optional<Expr> only_lag_of(const Expr& term) {
  if ((term.reads() & (formula::reads_state | formula::reads_integral)) != 0) return std::nullopt;
  std::optional<Expr> when;
  bool is_single = true;
  formula::visit({&term, 1}, [&](const Expr& part) {
    if (part.op() != Op::past) return;
    is_single &= when.value_or(part[0]) == part[0];
    when = part[0];
  });
  return when && is_single ? formula::constant_lag(*when) : std::nullopt;
}

struct Amount {
  Expr value, rate;
};

std::vector<Amount> amounts_and_rates(const model::Model& model) {
  std::vector<Amount> amounts;
  for (const Expr& rate : rates_of_change(model)) {
    Amount& amount = amounts.emplace_back(Amount{formula::state(amounts.size()), rate});
    if (model.is_map || (rate.reads() & formula::reads_past) == 0) continue;
    amount.rate = 0;
    for (Expr term : additive_terms(rate)) {
      if (const std::optional<Expr> lag = only_lag_of(term)) {
        term = formula::substitute(term, [&](const Expr& part) -> std::optional<Expr> {
          if (part.op() == Op::past) return formula::state(part.index());
          return part.op() == Op::time ? std::optional(now() + *lag) : std::nullopt;
        });
        amount.value = amount.value + formula::integral_over_time(term, now() - *lag, now());
      }
      amount.rate = amount.rate + term;
    }
  }
  return amounts;
}

// A history in general position, which differs from one time to the next.
class ScatteredPast final : public formula::Past {
 public:
  ScatteredPast(const model::Model& model, std::span<const double> centre,
                std::span<const double> sizes, std::size_t sample, double now)
      : model_(model), centre_(centre), sizes_(sizes), sample_(sample), now_(now) {}

  [[nodiscard]] double value(std::size_t state, double when) const override {
    const std::size_t first = 2 * (sample_ * centre_.size() + state);
    const double age = std::max(now_ - when, 0.0), turn = std::sqrt(std::sqrt(age / (1 + age)));
    const double offset = std::lerp(2 * generic_share(first) - 1, 2 * generic_share(first + 1) - 1,
                                    age > 1e-12 * std::abs(now_) ? turn : 0);
    return model_.states[state].population ? centre_[state] * std::exp(2 * offset)
                                           : centre_[state] + sizes_[state] * offset;
  }

 private:
  const model::Model& model_;
  std::span<const double> centre_, sizes_;
  std::size_t sample_;
  double now_;
};

}  // namespace

std::vector<Expr> amounts_with_transit(const model::Model& model) {
  std::vector<Expr> values;
  for (const Amount& amount : amounts_and_rates(model)) values.push_back(amount.value);
  return values;
}

// Gaussian elimination. Each state's row of samples carries on with the combination that it now is.
std::vector<std::vector<double>> vanishing_combinations(RateSamples rows) {
  constexpr double rounding = 1e-11;
  const std::size_t count = rows.size(), samples = rows[0].size();
  std::vector<std::vector<double>> found;
  if (samples <= count) return found;
  std::vector<double> scales(count);
  for (std::size_t i = 0; i < count; ++i) {
    scales[i] = largest_magnitude(rows[i]);
    rows[i].resize(samples + count);
    rows[i][samples + i] = 1;
  }
  for (std::size_t i = 0; i < count; ++i) {
    const std::span row = std::span(rows[i]).first(samples);
    const auto pivot = std::ranges::max_element(row, {}, [](double x) { return std::abs(x); });
    if (std::abs(*pivot) > rounding * scales[i]) {
      const std::span filled = std::span(rows[i]).first(samples + i + 1);
      for (std::size_t j = i + 1; j < count; ++j)
        subtract_multiple(rows[j], rows[j][pivot - row.begin()] / *pivot, filled);
      continue;
    }
    std::vector<double>& weights =
        found.emplace_back(rows[i].begin() + static_cast<std::ptrdiff_t>(samples), rows[i].end());
    for (std::size_t j = 0; j < i; ++j) {
      if (std::abs(weights[j]) * scales[j] <= rounding * scales[i]) weights[j] = 0;
    }
  }
  return found;
}

FirstIntegrals::FirstIntegrals(const model::Model& model) : model_(model) {
  std::vector<Expr> values, rates;
  for (const Amount& amount : amounts_and_rates(model)) {
    // A counter is in no total, though it may mirror one of the states.
    const bool counts = model.states[values.size()].counter;
    rates.push_back(counts ? formula::state(values.size()) : amount.rate);
    values.push_back(amount.value);
  }
  amounts_ = formula::Evaluator(values);
  changes_.emplace_back(rates);
  for (const model::Impulse& impulse : model.impulses) {
    std::vector<Expr> jumps(model.dynamic_count);
    for (const auto& [state, value] : impulse.set) jumps[state] = value - formula::state(state);
    changes_.emplace_back(jumps);
  }
}

std::vector<std::vector<double>> FirstIntegrals::weights(std::span<const double> parameters,
                                                         std::span<const double> centre,
                                                         std::span<const double> sizes,
                                                         double time_span) const {
  constexpr std::size_t spare_samples = 4;
  const std::size_t count = centre.size();
  RateSamples samples(count);
  std::vector<double> state(count), changes(count);
  for (std::size_t sample = 0; sample < count + spare_samples; ++sample) {
    const double time = time_span * generic_share(sample);
    const ScatteredPast past(model_, centre, sizes, sample, time);
    for (std::size_t i = 0; i < count; ++i) state[i] = past.value(i, time);
    for (const formula::Evaluator& formulas : changes_) {
      formulas({parameters, state, time, &past}, changes);
      if (!std::ranges::all_of(changes, [](double value) { return std::isfinite(value); }))
        continue;
      for (std::size_t i = 0; i < count; ++i) samples[i].push_back(changes[i]);
    }
  }
  std::vector<std::vector<double>> found = vanishing_combinations(std::move(samples));
  std::erase_if(found, [&](const std::vector<double>& weights) {
    for (std::size_t i = 0; i < count; ++i) {
      if (weights[i] != 0 && is_adjustable(model_.states[i])) return false;
    }
    return true;
  });
  return found;
}

}  // namespace refugia::analysis
