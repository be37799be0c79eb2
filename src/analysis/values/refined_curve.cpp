#include "analysis/values/refined_curve.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "analysis/criteria/general.hpp"
#include "analysis/criteria/values.hpp"

namespace refugia::analysis {

void RefinedCurve::Peak::add(double found, double error) {
  value = std::max(value, found);
  at_least = std::max(at_least, found - error);
  at_most = std::max(at_most, found + error);
}

void RefinedCurve::extend(const Sample& to, const Source& source) {
  const std::optional<Sample> from = std::exchange(last_, to);
  if (from && to.time > from->time)
    refine(*from, source((from->time + to.time) / 2), to, source,
           criteria::value_states::most_halvings);
}

void RefinedCurve::refine(const Sample& a, const Sample& middle, const Sample& b,
                          const Source& source, int halvings_left) {
  const Sample early = source((a.time + middle.time) / 2),
               late = source((middle.time + b.time) / 2);
  if (!std::isfinite(a.value + early.value + middle.value + late.value + b.value)) return;
  const double misfit =
      std::max(std::abs(early.value - (3 * a.value + 6 * middle.value - b.value) / 8),
               std::abs(late.value - (3 * b.value + 6 * middle.value - a.value) / 8));
  const double tolerance = std::max({a.noise, early.noise, middle.noise, late.noise, b.noise,
                                     criteria::value_states::misfit_share * std::abs(middle.value),
                                     criteria::accuracy::least_scale});
  if (misfit > tolerance && halvings_left > 0) {
    refine(a, early, middle, source, halvings_left - 1);
    refine(middle, late, b, source, halvings_left - 1);
    return;
  }
  // On a smooth curve, a parabola of half the width has an eighth of the misfit.
  const double error = misfit > tolerance ? 4 * misfit : misfit / 2;
  add_parabola(a, early, middle, error);
  add_parabola(middle, late, b, error);
}

void RefinedCurve::add_parabola(const Sample& a, const Sample& middle, const Sample& b,
                                double error) {
  const double slope = (b.value - a.value) / 2, bend = a.value - 2 * middle.value + b.value;
  const double vertex =
      std::abs(slope) < std::abs(bend) ? middle.value - slope * (slope / bend) / 2 : middle.value;
  peak_.add(std::max({a.value, vertex, b.value}), error);
  negated_trough_.add(-std::min({a.value, vertex, b.value}), error);
  const double width = b.time - a.time;
  area_ += width * (middle.value + bend / 6);
  area_error_ += width * (error + std::max({a.error, middle.error, b.error}));
  duration_ += width;
}

StateFate RefinedCurve::fate(double period) const {
  if (duration_ == 0) return {};
  // A product of rare populations can underflow, so no value is known to be exactly 0.
  const auto error_of = [](const Peak& peak) {
    return std::max(
        {peak.at_most - peak.value, peak.value - peak.at_least, criteria::accuracy::least_scale});
  };
  const double range = peak_.value + negated_trough_.value,
               left_out = std::abs(1 - duration_ / period);
  return {0 - negated_trough_.value,
          peak_.value,
          area_ / duration_,
          error_of(negated_trough_),
          error_of(peak_),
          area_error_ / duration_ + left_out * range + criteria::accuracy::least_scale};
}

}  // namespace refugia::analysis
