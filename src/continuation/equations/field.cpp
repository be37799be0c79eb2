#include "continuation/equations/field.hpp"

#include <utility>

#include "formula/extended_arguments.hpp"

namespace refugia::continuation {
namespace {

using formula::Extended;

/// So rare that even a power 0.01 of it is negligible.
constexpr double invader_rarity = 3000;

double plain(double x) { return x; }
double plain(const Extended& x) { return x.to_double(); }
double logarithm(double x) { return std::log(x); }
double logarithm(const Extended& x) { return x.log(); }
bool is_zero(double x) { return x == 0; }
bool is_zero(const Extended& x) { return x.is_zero(); }

}  // namespace

Field::Field(const Setting& setting, Face face)
    : setting_(&setting),
      face_(std::move(face)),
      residents_(part(true)),
      invaders_(part(false)),
      durations_(equations().lag_count + 1),
      rates_(width()),
      inputs_(equations().readings.size()),
      extended_inputs_(inputs_.size(), 0.0),
      drifts_(width()) {}

Field::Part Field::part(bool present) const {
  Part result{states_of(face_, present), {}, {}};
  const auto rank = [&](std::size_t state) {
    return static_cast<std::size_t>(std::ranges::find(result.states, state) -
                                    result.states.begin());
  };
  std::vector<std::size_t> source_of(equations().readings.size());
  for (std::size_t r = 0; r < source_of.size(); ++r) {
    const auto [state, lag] = equations().readings[r];
    source_of[r] = result.sources.size();
    if (face_[state] == present) result.sources.push_back({r, rank(state), lag});
  }
  for (std::size_t k = 0; k < equations().slopes.size(); ++k) {
    const auto [row, reading] = equations().slopes[k];
    if (face_[row] == present && face_[equations().readings[reading].state] == present)
      result.terms.push_back({k, rank(row), source_of[reading]});
  }
  // A rate per head depends on the population itself, even where its formula does not.
  const std::size_t no_slope = equations().slopes.size();
  for (std::size_t row = 0; present && row < result.states.size(); ++row) {
    const auto is_own = [&](const Term& term) { return term.row == row && term.source == row; };
    if (std::ranges::none_of(result.terms, is_own)) result.terms.push_back({no_slope, row, row});
  }
  return result;
}

void Field::move_to(const Place& place) {
  parameters_ = setting_->box.parameters(place);
  stretch_ = setting_->box.stretch(place);
  results_.resize(equations().durations.size());
  equations().durations({.parameters = parameters_}, results_);
  for (std::size_t k = 0; k < durations_.size(); ++k) {
    durations_[k] = {results_[3 * k],
                     {results_[3 * k + 1] * stretch_[0], results_[3 * k + 2] * stretch_[1]}};
  }
}

// Above exp(-80), the products and fourth powers in a formula and its slopes stay in range.
bool Field::needs_extended_range(std::span<const double> readings) const {
  for (std::size_t k = 0; k < readings.size(); ++k) {
    if (std::abs(readings[k]) > 80 && is_population(residents_.sources[k].column)) return true;
  }
  return false;
}

void Field::run_in_doubles(const formula::Evaluator& formulas, std::span<const double> readings,
                           double time) {
  for (std::size_t k = 0; k < readings.size(); ++k) {
    const Source& source = residents_.sources[k];
    inputs_[source.reading] = setting_->value(residents_.states[source.column], readings[k]);
  }
  results_.resize(formulas.size());
  formulas({.parameters = parameters_, .time = time, .inputs = inputs_}, results_);
}

void Field::run_extended(const formula::Evaluator& formulas, std::span<const double> readings,
                         double time, std::span<const double> rarities) {
  double rarest = 0;
  for (std::size_t k = 0; k < readings.size(); ++k) {
    const Source& source = residents_.sources[k];
    const bool is_logarithm = is_population(source.column);
    if (is_logarithm) rarest = std::min(rarest, readings[k]);
    extended_inputs_[source.reading] =
        is_logarithm ? Extended::exp(readings[k])
                     : Extended(setting_->value(residents_.states[source.column], readings[k]));
  }
  for (const Source& source : invaders_.sources) {
    extended_inputs_[source.reading] =
        rarities.empty() ? Extended(0.0) : Extended::exp(rarest - rarities[source.column]);
  }
  extended_results_.resize(formulas.size(), 0.0);
  formulas.extended({.parameters = parameters_, .time = time, .inputs = extended_inputs_},
                    extended_results_);
}

template <class Number>
bool Field::to_coordinates(const std::vector<Number>& inputs, const std::vector<Number>& results,
                           bool with_slopes) {
  leaves_face_ =
      std::ranges::any_of(invaders_.states, [&](std::size_t i) { return !is_zero(results[i]); });
  const auto per_coordinate = [&](const Number& change, std::size_t row) {
    const std::size_t i = residents_.states[row];
    if (!is_population(row)) return plain(change) / setting_->sizes[i];
    return plain(change / (is_map() ? results[i] : inputs[i]));
  };
  for (std::size_t row = 0; row < width(); ++row) {
    const Number& result = results[residents_.states[row]];
    rates_[row] = is_map() && is_population(row) ? logarithm(result) : per_coordinate(result, row);
  }
  bool finite = is_finite(rates_);
  if (!with_slopes) return finite;
  const std::size_t first_slope = equations().size(), slope_count = equations().slopes.size();
  for (Term& term : residents_.terms) {
    const Source& source = residents_.sources[term.source];
    const Number unit = is_population(source.column)
                            ? inputs[source.reading]
                            : Number(setting_->sizes[residents_.states[source.column]]);
    term.value = term.slope < slope_count
                     ? per_coordinate(results[first_slope + term.slope] * unit, term.row)
                     : 0;
    if (term.source == term.row && is_population(term.row) && !is_map())
      term.value -= rates_[term.row];
    finite = finite && std::isfinite(term.value);
  }
  for (std::size_t row = 0; row < width(); ++row) {
    const Number* const changes = &results[first_slope + slope_count + 3 * residents_.states[row]];
    drifts_[row] = {per_coordinate(changes[0], row) * stretch_[0],
                    per_coordinate(changes[1], row) * stretch_[1], per_coordinate(changes[2], row)};
  }
  return finite;
}

bool Field::run(const formula::Evaluator& formulas, std::span<const double> readings, double time,
                bool with_slopes) {
  if (!(largest(readings) < 1e15) || !is_finite(readings)) return false;
  if (!needs_extended_range(readings)) {
    run_in_doubles(formulas, readings, time);
    // A map can take an ordinary value below the range in one generation.
    if (to_coordinates(inputs_, results_, with_slopes)) return true;
  }
  run_extended(formulas, readings, time);
  return to_coordinates(extended_inputs_, extended_results_, with_slopes);
}

bool Field::evaluate(std::span<const double> readings, double time) {
  return run(equations().rates, readings, time, false);
}

bool Field::linearise(std::span<const double> readings, double time) {
  return run(equations().linearisation, readings, time, true);
}

bool Field::linearise_invaders(std::span<const double> readings, double time) {
  run_extended(equations().linearisation, readings, time,
               Vector(invaders_.states.size(), invader_rarity));
  bool finite = true;
  for (Term& term : invaders_.terms) {
    term.value = plain(extended_results_[equations().size() + term.slope]);
    finite = finite && std::isfinite(term.value);
  }
  return finite;
}

bool Field::has_linearisation(std::span<const double> readings, double time) {
  const auto slopes_with = [&](const Vector& rarities) {
    run_extended(equations().linearisation, readings, time, rarities);
    Vector values;
    for (const Part* group : {&residents_, &invaders_}) {
      for (const Term& term : group->terms) {
        if (term.slope < equations().slopes.size())
          values.push_back(plain(extended_results_[equations().size() + term.slope]));
      }
    }
    return values;
  };
  const std::size_t count = invaders_.states.size();
  if (count == 0) return true;
  const Vector alike(count, invader_rarity), first = slopes_with(alike);
  for (std::size_t i = 0; i < count; ++i) {
    const Vector other = slopes_with(plus(alike, invader_rarity, unit_vector(count, i)));
    for (std::size_t k = 0; k < first.size(); ++k) {
      if (!(std::abs(other[k] - first[k]) <= 1e-8 * std::abs(first[k]) + 1e-12 * largest(first)))
        return false;
    }
  }
  return true;
}

Vector Field::switches(std::span<const double> readings, double time) {
  run_extended(equations().switches, readings, time);
  Vector values;
  for (const Extended& value : extended_results_) values.push_back(plain(value));
  return values;
}

// The formulas are real, so each direction's two parts go through them in turn.
ComplexVector Field::form(std::span<const double> readings,
                          std::span<const ComplexVector> directions) const {
  const formula::Evaluator& formulas =
      directions.size() == 2 ? equations().second_form : equations().third_form;
  const std::size_t count = inputs_.size();
  std::vector<Extended> inputs((1 + directions.size()) * count, 0.0), units;
  std::vector<Extended> results(formulas.size(), 0.0);
  for (const Source& source : invaders_.sources)
    inputs[source.reading] = Extended::exp(-invader_rarity);
  for (std::size_t k = 0; k < readings.size(); ++k) {
    const Source& source = residents_.sources[k];
    const bool is_logarithm = is_population(source.column);
    units.push_back(is_logarithm ? Extended::exp(readings[k])
                                 : Extended(setting_->sizes[residents_.states[source.column]]));
    inputs[source.reading] = is_logarithm ? units[k] : units[k] * readings[k];
  }
  ComplexVector sum(width());
  for (std::size_t choice = 0; choice < (1U << directions.size()); ++choice) {
    Complex factor = 1;
    for (std::size_t d = 0; d < directions.size(); ++d) {
      const bool imaginary = ((choice >> d) & 1U) != 0;
      if (imaginary) factor *= Complex(0, 1);
      for (std::size_t k = 0; k < readings.size(); ++k) {
        inputs[(d + 1) * count + residents_.sources[k].reading] =
            units[k] * (imaginary ? directions[d][k].imag() : directions[d][k].real());
      }
    }
    formulas.extended({.parameters = parameters_, .inputs = inputs}, results);
    for (std::size_t row = 0; row < width(); ++row)
      sum[row] += factor * plain(results[residents_.states[row]] / units[row]);
  }
  return sum;
}

double forcing_period_at(const Setting& setting, const Place& place) {
  Field field(setting, Face(setting.equations.size()));
  field.move_to(place);
  return field.forcing_period().value;
}

}  // namespace refugia::continuation
