#include "analysis/equilibria/steady_rates.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <optional>

#include "analysis/criteria/extinction.hpp"
#include "analysis/equilibria/balance_rates.hpp"
#include "analysis/equilibria/steady_formulas.hpp"
#include "analysis/fate.hpp"
#include "analysis/spectrum/small_lu.hpp"
#include "analysis/spectrum/sparse_lu.hpp"
#include "formula/transform.hpp"
#include "model/structure.hpp"

namespace refugia::analysis {
namespace {

using formula::Expr;
using formula::Op;

/// What rounding leaves of a rate that is 0, as a share of its terms and their slopes.
constexpr double rounding_of_rest = 16 * std::numeric_limits<double>::epsilon();

Expr frozen_at_rest(const model::Model& model, const Expr& rate) {
  const Expr time = formula::parameter(model.parameters.size());
  return at_rest(formula::substitute(rate, [&](const Expr& part) {
    return part.op() == Op::time ? std::optional(time) : std::nullopt;
  }));
}

std::vector<Expr> frozen_rates(const model::Model& model) {
  std::vector<Expr> rates = rates_of_change(model);
  for (Expr& rate : rates) rate = frozen_at_rest(model, rate);
  return rates;
}

std::vector<Expr> balance_at_rest(const model::Model& model) {
  std::vector<Expr> rates = balance_rates_with_impulses(model);
  if (!model.structure->is_forced()) std::ranges::transform(rates, rates.begin(), at_rest);
  return rates;
}

// For each state, the negative terms that are left when its present value is 0.
std::vector<Expr> outflows_of(const model::Model& model) {
  std::vector<Expr> outflows(model.dynamic_count);
  const std::vector<Expr> rates = rates_of_change(model);
  for (std::size_t i = 0; i < outflows.size(); ++i) {
    const Expr emptied = formula::substitute(rates[i], [&](const Expr& part) {
      return part == formula::state(i) ? std::optional(Expr(0)) : std::nullopt;
    });
    for (const Expr& term : additive_terms(frozen_at_rest(model, emptied)))
      outflows[i] = outflows[i] + Expr::make(Op::min, {term, 0.0});
  }
  return outflows;
}

std::vector<double> with_time(std::span<const double> parameters, double time) {
  std::vector<double> all(parameters.begin(), parameters.end());
  all.push_back(time);
  return all;
}

// Positive values among which no term vanishes by a coincidence.
std::vector<double> generic_state(std::size_t dimension) {
  std::vector<double> state(dimension);
  for (std::size_t i = 0; i < dimension; ++i) state[i] = std::exp(-1 / (i + 2.0));
  return state;
}

// The rates and their slopes in the given units, each row as a share of its own size.
class ScaledRates {
 public:
  ScaledRates(const RateTerms& terms, const RateTerms::Values& values,
              std::span<const double> units)
      : size_(units.size()), residuals_(size_), sizes_(size_, std::numeric_limits<double>::min()) {
    for (std::size_t k = 0; k < terms.terms().size(); ++k) {
      const std::size_t row = terms.term_rows()[k];
      if (units[row] == 0) continue;
      residuals_[row] += values.term(k);
      sizes_[row] += std::abs(values.term(k));
    }
    for (std::size_t k = 0; k < terms.slopes().size(); ++k) {
      const RateTerms::Slope& slope = terms.slopes()[k];
      if (units[slope.row] == 0 || units[slope.column] == 0) continue;
      const double change = values.slope(k) * units[slope.column];
      slopes_.push_back({slope.row, slope.column, change});
      sizes_[slope.row] += std::abs(change);
    }
    for (std::size_t i = 0; i < size_; ++i) {
      is_finite_ &= std::isfinite(sizes_[i]);
      residuals_[i] /= sizes_[i];
    }
  }

  [[nodiscard]] bool is_finite() const { return is_finite_; }
  [[nodiscard]] bool vanish() const {
    return std::ranges::all_of(residuals_,
                               [](double r) { return std::abs(r) <= rounding_of_rest; });
  }

  // The shortest step that would cancel the rates. Levenberg's damping keeps it off the directions
  // in which they do not change.
  [[nodiscard]] std::vector<double> step() const {
    return size_ > most_dense_states ? sparse_step() : dense_step();
  }

 private:
  static constexpr double damping = 1e-13;

  [[nodiscard]] std::vector<double> dense_step() const {
    std::vector<double> matrix(size_ * size_);
    for (const auto& [i, j, slope] : slopes_) matrix[i * size_ + j] += slope;
    for (std::size_t k = 0; k < matrix.size(); ++k) matrix[k] /= sizes_[k / size_];
    const auto row = [&](std::size_t i) { return std::span(matrix).subspan(i * size_, size_); };
    SmallLu<double> gram;
    gram.clear(size_);
    for (std::size_t i = 0; i < size_; ++i) {
      for (std::size_t j = 0; j < size_; ++j) {
        gram(i, j) = std::inner_product(row(i).begin(), row(i).end(), row(j).begin(),
                                        i == j ? damping : 0.0);
      }
    }
    std::vector<double> weights = residuals_, step(size_);
    if (!gram.factor()) return step;
    gram.solve(weights);
    for (std::size_t i = 0; i < size_; ++i) {
      for (std::size_t j = 0; j < size_; ++j) step[j] -= weights[i] * row(i)[j];
    }
    return step;
  }

  // With d the root of the damping, J step - d w = -residuals and d step + J' w = 0.
  [[nodiscard]] std::vector<double> sparse_step() const {
    std::vector<SparseLu<double>::Entry> entries;
    for (const auto& [i, j, slope] : slopes_) {
      entries.push_back({i, j, slope / sizes_[i]});
      entries.push_back({size_ + j, size_ + i, slope / sizes_[i]});
    }
    std::vector<double> step(2 * size_);
    for (std::size_t i = 0; i < size_; ++i) {
      entries.push_back({i, size_ + i, -std::sqrt(damping)});
      entries.push_back({size_ + i, i, std::sqrt(damping)});
      step[i] = -residuals_[i];
    }
    SparseLu<double> lu;
    if (!lu.factor(2 * size_, entries)) return std::vector<double>(size_);
    lu.solve(step);
    step.resize(size_);
    return step;
  }

  std::size_t size_;
  std::vector<double> residuals_, sizes_;
  std::vector<SparseLu<double>::Entry> slopes_;  ///< not yet divided by the sizes
  bool is_finite_ = true;
};

}  // namespace

SteadyRates::SteadyRates(const model::Model& model)
    : dimension_(model.dynamic_count),
      terms_(frozen_rates(model), RateTerms::Purpose::root_finding),
      outflows_(outflows_of(model)),
      balance_(balance_at_rest(model)) {}

std::vector<SteadyRates::Flux> SteadyRates::fluxes(const Place& place) const {
  RateTerms::Values values(terms_, with_time(place.parameters, place.time));
  values.evaluate(place.state);
  std::vector<Flux> fluxes(dimension_);
  for (std::size_t k = 0; k < terms_.terms().size(); ++k) {
    Flux& flux = fluxes[terms_.term_rows()[k]];
    (values.term(k) > 0 ? flux.gain : flux.loss) += std::abs(values.term(k));
  }
  return fluxes;
}

double SteadyRates::distance_to_rest(Place place, std::span<const double> units,
                                     double radius) const {
  constexpr int most_iterations = 40;  // a double root is neared only by halves
  RateTerms::Values values(terms_, with_time(place.parameters, place.time));
  std::vector<double> moved(dimension_);
  double distance = 0;
  for (int iteration = 0; iteration < most_iterations && distance <= radius; ++iteration) {
    values.evaluate(place.state);
    const ScaledRates rates(terms_, values, units);
    if (!rates.is_finite()) return missing;
    if (rates.vanish()) return distance;
    const std::vector<double> step = rates.step();
    distance = 0;
    for (std::size_t i = 0; i < dimension_; ++i) {
      place.state[i] += step[i] * units[i];
      distance = std::max(distance, std::abs(moved[i] += step[i]));
    }
  }
  return infinite;
}

bool SteadyRates::can_run_out(Place place, std::size_t state, double size) const {
  using namespace criteria::running_out;
  std::vector<double> rates(dimension_);
  const auto per_head_at = [&](double share) {
    place.state[state] = share * size;
    balance(place.parameters, place.time, place.state, rates);
    return rates[state] / share;
  };
  const double per_head = per_head_at(rare);
  return per_head < 0 && per_head_at(rare * rare) < steepening * per_head;
}

bool SteadyRates::has_outflow(std::span<const double> parameters, double time,
                              std::size_t state) const {
  std::vector<double> outflows(dimension_);
  outflows_({with_time(parameters, time), generic_state(dimension_)}, outflows);
  return outflows[state] < 0;
}

bool SteadyRates::keeps_errors(std::span<const double> parameters, double time,
                               std::size_t state) const {
  if (!has_outflow(parameters, time, state)) return false;
  Place place{parameters, time, generic_state(dimension_)};
  const Flux before = flux(place, state);
  place.state[state] *= 2;
  const Flux after = flux(place, state);
  return std::abs(after.net() - before.net()) <=
         rounding_of_rest * (before.gross() + after.gross());
}

}  // namespace refugia::analysis
