#include "analysis/equilibria/steady_newton.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "analysis/spectrum/vectors.hpp"

namespace refugia::analysis {
namespace {

constexpr double residual_rounding = 4 * std::numeric_limits<double>::epsilon();
/// A real state below this share of its range cannot be told from 0.
constexpr double real_state_floor = 1e-14;

}  // namespace

SteadyNewton::SteadyNewton(const RateTerms& terms, std::span<const double> parameters,
                           std::span<const Coordinate> coordinates)
    : terms_(terms),
      values_(terms, parameters),
      coordinates_(coordinates),
      rows_(coordinates.size()) {
  unknowns_.reserve(rows_.size());
  residuals_.reserve(rows_.size());
  step_.reserve(rows_.size());
}

void SteadyNewton::evaluate(std::span<const double> state) {
  values_.evaluate(state);
  for (Row& row : rows_) row.gain = row.loss = 0;
  const std::span term_rows = terms_.term_rows();
  for (std::size_t i = 0; i < term_rows.size(); ++i) {
    const double term = values_.term(i);
    (term > 0 ? rows_[term_rows[i]].gain : rows_[term_rows[i]].loss) += std::abs(term);
  }
}

// Returns the sum of their squares.
double SteadyNewton::find_residuals(std::span<const double> state) {
  double merit = 0;
  for (const std::size_t i : unknowns_) {
    const Row& row = rows_[i];
    const double residual = form_ == Form::logarithmic
                                ? std::log(row.gain / row.loss)
                                : (row.gain - row.loss) * row.weight *
                                      (coordinates_[i].population ? row.unit / state[i] : 1);
    residuals_[row.place] = residual;
    merit += residual * residual;
  }
  return merit;
}

void SteadyNewton::choose_units() {
  for (const std::size_t i : unknowns_) {
    Row& row = rows_[i];
    row.unit = state_[i];
    if (form_ == Form::logarithmic) continue;
    if (!coordinates_[i].population)
      row.unit = std::max(std::abs(row.unit), coordinates_[i].size());
    row.weight = row.gain + row.loss == 0 ? 1 : 1 / (row.gain + row.loss);
  }
}

bool SteadyNewton::factor_jacobian() {
  lu_.clear(unknowns_.size());
  const std::span slopes = terms_.slopes();
  for (std::size_t k = 0; k < slopes.size(); ++k) {
    const Row& row = rows_[slopes[k].row];
    const Row& column = rows_[slopes[k].column];
    if (!row.unknown || !column.unknown) continue;
    const double change = values_.slope(k) * column.unit;
    lu_.add(row.place, column.place,
            form_ == Form::per_head
                ? change * row.weight
                : change / (values_.term(slopes[k].term) > 0 ? row.gain : row.loss));
  }
  for (const std::size_t i : unknowns_) {
    if (form_ == Form::logarithmic || !coordinates_[i].population) continue;
    lu_.add(rows_[i].place, rows_[i].place, -residuals_[rows_[i].place]);
  }
  return lu_.factor();
}

void SteadyNewton::move(double fraction) {
  for (const std::size_t i : unknowns_) {
    const double step = fraction * step_[rows_[i].place];
    trial_[i] =
        form_ == Form::logarithmic ? state_[i] * std::exp(-step) : state_[i] - step * rows_[i].unit;
    if (!coordinates_[i].population && form_ == Form::per_head &&
        std::abs(trial_[i]) < real_state_floor * coordinates_[i].size()) {
      trial_[i] = 0;
    }
  }
}

double SteadyNewton::allowed_fraction(double stride) const {
  if (form_ == Form::logarithmic) return std::min(1.0, stride / largest_magnitude(step_));
  double fraction = 1;
  for (const std::size_t i : unknowns_) {
    const double fall = step_[rows_[i].place];
    if (coordinates_[i].population && fall > 0.99) fraction = std::min(fraction, 0.99 / fall);
  }
  return fraction;
}

bool SteadyNewton::step_is_negligible() const {
  return std::ranges::all_of(unknowns_, [&](std::size_t i) {
    const Row& row = rows_[i];
    const double floor = coordinates_[i].population ? 0 : real_state_floor * coordinates_[i].size();
    // The floor is no excuse for a state that is on its way to 0 in the logarithmic form.
    return std::abs(step_[row.place] * row.unit) <=
           1e-8 * std::abs(state_[i]) + (form_ == Form::per_head ? floor : 0);
  });
}

double SteadyNewton::distance(std::span<const double> a, std::span<const double> b) const {
  double greatest = 0;
  for (std::size_t i = 0; i < a.size(); ++i) {
    if (a[i] == b[i]) continue;
    const double floor = coordinates_[i].population ? 0 : 1e-6 * coordinates_[i].size();
    greatest = std::max(greatest,
                        std::abs(a[i] - b[i]) / std::max({std::abs(a[i]), std::abs(b[i]), floor}));
  }
  return greatest;
}

// Next to a close pair of equilibria a step only halves the distance, so neither hides the other.
bool SteadyNewton::heads_for(std::span<const RestPoint> known) const {
  return std::ranges::any_of(known, [&](const RestPoint& point) {
    const double after = distance(trial_, point.state);
    return after < 0.1 && after <= std::max(0.1 * distance(state_, point.state), 1e-9);
  });
}

std::optional<RestPoint> SteadyNewton::finish() {
  // A population may be unable to stay absent, and a steep rate can make any step look small.
  for (std::size_t i = 0; i < rows_.size(); ++i) {
    const Row& row = rows_[i];
    const double allowed = !row.unknown ? 0 : form_ == Form::logarithmic ? 1e-3 : 1;
    if (!(std::abs(row.gain - row.loss) <= allowed * (row.gain + row.loss))) return std::nullopt;
  }
  move(1);
  for (const std::size_t i : unknowns_)
    step_[rows_[i].place] = rows_[i].gain + rows_[i].loss == 0 ? 0 : residual_rounding;
  const double error = lu_.greatest_effect(step_);
  if (!(error < 1e-3)) return std::nullopt;
  bool saddle = lu_.has_negative_determinant();
  for (const std::size_t i : unknowns_) saddle ^= rows_[i].unit > 0;
  return RestPoint{trial_, error, saddle};
}

std::optional<RestPoint> SteadyNewton::solve(std::span<const double> start, Form form,
                                             std::span<const RestPoint> known) {
  form_ = form;
  state_.assign(start.begin(), start.end());
  trial_ = state_;
  unknowns_.clear();
  for (std::size_t i = 0; i < rows_.size(); ++i) {
    rows_[i].unknown = start[i] != 0 || !coordinates_[i].population;
    rows_[i].place = unknowns_.size();
    if (rows_[i].unknown) unknowns_.push_back(i);
  }
  residuals_.resize(unknowns_.size());
  evaluate(state_);
  double stride = 6;
  double merit = 0;
  int stalls = 0;
  for (int iteration = 0; iteration < 60; ++iteration) {
    choose_units();
    if (iteration == 0 || form == Form::per_head) merit = find_residuals(state_);
    if (!std::isfinite(merit) || !factor_jacobian()) break;
    step_ = residuals_;
    lu_.solve(step_);
    if (largest_magnitude(residuals_) <= residual_rounding || step_is_negligible()) return finish();

    double fraction = allowed_fraction(stride);
    move(fraction);
    if (fraction == 1 && heads_for(known)) break;
    const double before = merit;
    stride = fraction < 1 ? std::min(2 * stride, 24.0) : 6;
    for (int retreats = 0;; ++retreats) {
      evaluate(trial_);
      merit = find_residuals(trial_);
      if (merit <= before * (1 + 1e-9)) break;
      if (retreats == 11) return std::nullopt;
      move(fraction *= 0.35);
      stride = 6;
    }
    stalls = merit > 0.98 * before ? stalls + 1 : 0;
    if (stalls == 4) break;
    state_ = trial_;
  }
  return std::nullopt;
}

}  // namespace refugia::analysis
