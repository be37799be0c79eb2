#include "analysis/equilibria/log_box.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "formula/invariant.hpp"

namespace refugia::analysis {
namespace {

/// Bounds are widened by these shares, in place of directed rounding. The comparison of terms need
/// not be sharp, and so has ample room.
constexpr double linearisation_rounding = 8 * std::numeric_limits<double>::epsilon();
constexpr double dominance_rounding = 1e-10;

/// exp(x) - 1 - x is at most this times x^2, for |x| <= 1.
constexpr double exp_curvature = 0.72;

/// Bounds on exp(x) that never take the slow path of an overflow or underflow.
double exp_at_most(double x) { return x > 600 ? HUGE_VAL : x < -60 ? 1e-26 : std::exp(x); }
double exp_at_least(double x) { return x < -60 ? 0 : x > 600 ? 1e260 : std::exp(x); }

Bounds widened(Bounds b) {
  return {b.low - dominance_rounding * (1 + std::abs(b.low)),
          b.high + dominance_rounding * (1 + std::abs(b.high))};
}

LogVector powers_of_ratio(const Monomial& a, const Monomial& b) {
  LogVector powers = a.powers;
  for (std::size_t j = 0; j < powers.size(); ++j) powers[j] -= b.powers[j];
  return powers;
}

}  // namespace

BoxContractor::BoxContractor(const SignomialSystem& system)
    : system_(system), count_(system.equations.size()), rows_(count_) {
  std::size_t most_terms = 0;
  for (const SignomialEquation& equation : system.equations) {
    REFUGIA_ASSERT(equation.terms.size() >= 2, "an equation has a term on each side");
    most_terms = std::max(most_terms, equation.terms.size());
  }
  ratios_.resize(most_terms);
  weights_.resize(most_terms);
}

// Keeps the part of the box where slopes . u is within the bounds. A bound that is NaN says
// nothing.
bool BoxContractor::constrain(const LogVector& slopes, Bounds bounds, LogBox& box) const {
  const Bounds range = linear_bounds(0, slopes, box, count_);
  if (range.low > bounds.high || range.high < bounds.low) return false;
  if (range.low >= bounds.low && range.high <= bounds.high) return true;
  for (std::size_t j = 0; j < count_; ++j) {
    if (slopes[j] == 0) continue;
    LogVector others = slopes;
    others[j] = 0;
    const Bounds rest = linear_bounds(0, others, box, count_);
    double low = (bounds.low - rest.high) / slopes[j];
    double high = (bounds.high - rest.low) / slopes[j];
    if (slopes[j] < 0) std::swap(low, high);
    if (low > box.low[j]) box.low[j] = low;
    if (high < box.high[j]) box.high[j] = high;
    if (box.low[j] > box.high[j]) return false;
  }
  return true;
}

// Terms are measured against `unit`, one of them, so that a factor common to all drops out.
bool BoxContractor::compare_terms(const std::vector<Monomial>& terms, const Monomial& unit,
                                  LogBox& box) {
  for (std::size_t k = 0; k < terms.size(); ++k) {
    ratios_[k] = {1, 1};
    if (&terms[k] == &unit) continue;
    const Bounds log_ratio = linear_bounds(terms[k].log_size - unit.log_size,
                                           powers_of_ratio(terms[k], unit), box, count_);
    ratios_[k] = {exp_at_least(log_ratio.low), exp_at_most(log_ratio.high)};
  }
  constexpr double up = 1 + dominance_rounding;
  constexpr double down = 1 - dominance_rounding;
  for (std::size_t k = 0; k < terms.size(); ++k) {
    if (&terms[k] == &unit) continue;
    Bounds needed;
    for (std::size_t other = 0; other < terms.size(); ++other) {
      if (other == k) continue;
      const bool opposes = terms[other].sign != terms[k].sign;
      needed.low += opposes ? down * ratios_[other].low : -up * ratios_[other].high;
      needed.high += opposes ? up * ratios_[other].high : -down * ratios_[other].low;
    }
    if (needed.high <= 0) return false;
    const bool raises = needed.low > ratios_[k].low;
    const bool lowers = needed.high < ratios_[k].high;
    if (!raises && !lowers) continue;
    const double offset = unit.log_size - terms[k].log_size;
    const Bounds bounds{raises ? std::log(needed.low) + offset : -HUGE_VAL,
                        lowers ? std::log(needed.high) + offset : HUGE_VAL};
    if (!constrain(powers_of_ratio(terms[k], unit), widened(bounds), box)) return false;
  }
  return true;
}

bool BoxContractor::bound_exponential(const SignomialEquation& equation, LogBox& box) const {
  const Monomial& value = equation.terms[0];
  const Monomial& exponent = equation.terms[1];
  const auto with_sign = [&](Bounds b) { return exponent.sign > 0 ? b : Bounds{-b.high, -b.low}; };
  const auto restrict = [&](const Monomial& m, Bounds b) {
    return constrain(m.powers, widened({b.low - m.log_size, b.high - m.log_size}), box);
  };
  const Bounds log_size = linear_bounds(exponent.log_size, exponent.powers, box, count_);
  if (!restrict(value, with_sign({exp_at_least(log_size.low), exp_at_most(log_size.high)}))) {
    return false;
  }
  const Bounds size = with_sign(widened(linear_bounds(value.log_size, value.powers, box, count_)));
  return size.high > 0 && restrict(exponent, {size.low > 0 ? std::log(size.low) : -HUGE_VAL,
                                              std::log(size.high)});
}

bool BoxContractor::by_dominance(LogBox& box) {
  for (const SignomialEquation& equation : system_.equations) {
    if (equation.exponential) {
      if (!bound_exponential(equation, box)) return false;
      continue;
    }
    for (const double sign : {1.0, -1.0}) {
      for (std::size_t j = 0; j < count_; ++j) centre_[j] = (box.low[j] + box.high[j]) / 2;
      const auto size = [&](const Monomial& m) {
        return m.sign == sign ? log_at_centre(m) : -HUGE_VAL;
      };
      const Monomial& largest = *std::ranges::max_element(equation.terms, {}, size);
      if (!compare_terms(equation.terms, largest, box)) return false;
    }
  }
  return true;
}

double BoxContractor::log_at_centre(const Monomial& term) const {
  double sum = term.log_size;
  for (std::size_t j = 0; j < count_; ++j) sum += term.powers[j] * centre_[j];
  return sum;
}

double BoxContractor::rounding_at_centre(const Monomial& term) const {
  double sum = 1 + std::abs(term.log_size);
  for (std::size_t j = 0; j < count_; ++j) {
    sum += std::abs(term.powers[j]) * (std::abs(centre_[j]) + radius_[j]);
  }
  return linearisation_rounding * sum;
}

// The logarithm of a sum of exponentials is convex. It lies above its tangent, by the logarithm of
// 1 + sum of w (exp(d) - 1 - d), where w is a term's share and d its departure from the tangent.
void BoxContractor::add_log_of_sum(const std::vector<Monomial>& terms, double sign,
                                   const LogBox& box, LinearRow& row) {
  double largest = -HUGE_VAL;
  for (std::size_t k = 0; k < terms.size(); ++k) {
    if (terms[k].sign == sign) largest = std::max(largest, weights_[k] = log_at_centre(terms[k]));
  }
  double sum = 0;
  for (std::size_t k = 0; k < terms.size(); ++k) {
    if (terms[k].sign != sign) continue;
    sum += weights_[k] = weights_[k] == largest ? 1 : exp_at_least(weights_[k] - largest);
  }
  const double value = sum == 1 ? largest : largest + std::log(sum);
  Monomial tangent{.log_size = value};
  double rounding = 0;
  for (std::size_t k = 0; k < terms.size(); ++k) {
    if (terms[k].sign != sign || weights_[k] == 0) continue;
    weights_[k] /= sum;
    rounding += weights_[k] * rounding_at_centre(terms[k]);
    for (std::size_t j = 0; j < count_; ++j) tangent.powers[j] += weights_[k] * terms[k].powers[j];
  }
  for (std::size_t j = 0; j < count_; ++j) {
    tangent.log_size -= tangent.powers[j] * centre_[j];
    row.slopes[j] += sign * tangent.powers[j];
  }
  double excess = 0;
  for (std::size_t k = 0; k < terms.size(); ++k) {
    if (terms[k].sign != sign) continue;
    const LogVector apart = powers_of_ratio(terms[k], tangent);
    double departure = 0;
    for (std::size_t j = 0; j < count_; ++j) departure += std::abs(apart[j]) * radius_[j];
    const double part =
        departure <= 1
            ? exp_curvature * weights_[k] * departure * departure
            : exp_at_most(
                  linear_bounds(terms[k].log_size - tangent.log_size, apart, box, count_).high);
    excess += part;
    for (std::size_t j = 0; j < count_; ++j) {
      nonlinearity_[j] += std::min(part, 1.0) * std::abs(apart[j]) * radius_[j];
    }
  }
  if (excess > 0.1) excess = std::log1p(excess);
  row.bounds.low -= sign * value + rounding + (sign > 0 ? excess : 0);
  row.bounds.high -= sign * value - rounding - (sign > 0 ? 0 : excess);
}

BoxContractor::LinearRow BoxContractor::linearise_exponential(const SignomialEquation& equation) {
  const Monomial& value = equation.terms[0];
  const Monomial& exponent = equation.terms[1];
  const double log_size = log_at_centre(exponent);
  const double size = exp_at_least(log_size);
  LinearRow row;
  double departure = 0;
  for (std::size_t j = 0; j < count_; ++j) {
    row.slopes[j] = value.powers[j] - exponent.sign * size * exponent.powers[j];
    departure += std::abs(exponent.powers[j]) * radius_[j];
  }
  const double excess = departure <= 1 && log_size < 600
                            ? exp_curvature * size * departure * departure
                            : exp_at_most(log_size + departure);
  for (std::size_t j = 0; j < count_; ++j) {
    nonlinearity_[j] += std::min(excess, 1.0) * std::abs(exponent.powers[j]) * radius_[j];
  }
  const double middle = exponent.sign * (size + excess / 2) - log_at_centre(value);
  const double spread =
      excess / 2 + rounding_at_centre(value) + size * rounding_at_centre(exponent);
  row.bounds = std::isfinite(spread) ? Bounds{middle - spread, middle + spread}
                                     : Bounds{-HUGE_VAL, HUGE_VAL};
  return row;
}

// Gaussian elimination, with the best known rows first so that the others cannot blur them.
bool BoxContractor::eliminate(LogBox& offsets) {
  for (std::size_t done = 0; done < count_; ++done) {
    std::size_t best = done;
    std::size_t column = 0;
    double best_merit = 0;
    for (std::size_t i = done; i < count_; ++i) {
      if (!constrain(rows_[i].slopes, rows_[i].bounds, offsets)) return false;
      const double width = rows_[i].bounds.high - rows_[i].bounds.low;
      for (std::size_t j = 0; j < count_; ++j) {
        const double merit = std::abs(rows_[i].slopes[j]) * radius_[j] / width;
        if (!(merit > best_merit)) continue;
        best_merit = merit;
        best = i;
        column = j;
      }
    }
    if (best_merit == 0) break;
    std::swap(rows_[done], rows_[best]);
    const LinearRow& pivot = rows_[done];
    for (std::size_t i = done + 1; i < count_; ++i) {
      const double times = rows_[i].slopes[column] / pivot.slopes[column];
      if (times == 0) continue;
      for (std::size_t j = 0; j < count_; ++j) rows_[i].slopes[j] -= times * pivot.slopes[j];
      rows_[i].slopes[column] = 0;
      rows_[i].bounds.low -= times * (times > 0 ? pivot.bounds.high : pivot.bounds.low);
      rows_[i].bounds.high -= times * (times > 0 ? pivot.bounds.low : pivot.bounds.high);
    }
  }
  for (std::size_t i = count_ - 1; i-- > 0;) {
    if (!constrain(rows_[i].slopes, rows_[i].bounds, offsets)) return false;
  }
  return true;
}

bool BoxContractor::by_linearisation(LogBox& box) {
  LogBox offsets;
  for (std::size_t j = 0; j < count_; ++j) {
    centre_[j] = (box.low[j] + box.high[j]) / 2;
    radius_[j] = std::max(box.high[j] - centre_[j], centre_[j] - box.low[j]);
    offsets.low[j] = -radius_[j];
    offsets.high[j] = radius_[j];
  }
  nonlinearity_ = {};
  for (std::size_t i = 0; i < count_; ++i) {
    const SignomialEquation& equation = system_.equations[i];
    rows_[i] = equation.exponential ? linearise_exponential(equation) : LinearRow{};
    if (equation.exponential) continue;
    for (const double sign : {1.0, -1.0}) add_log_of_sum(equation.terms, sign, box, rows_[i]);
  }
  if (!eliminate(offsets)) return false;
  for (std::size_t j = 0; j < count_; ++j) {
    const double rounding = linearisation_rounding * (1 + std::abs(centre_[j]) + radius_[j]);
    box.low[j] = std::max(box.low[j], centre_[j] + offsets.low[j] - rounding);
    box.high[j] = std::min(box.high[j], centre_[j] + offsets.high[j] + rounding);
    if (box.low[j] > box.high[j]) return false;
  }
  return true;
}

}  // namespace refugia::analysis
