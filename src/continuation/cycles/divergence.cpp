#include "continuation/cycles/divergence.hpp"

#include <utility>

#include "continuation/criteria.hpp"

namespace refugia::continuation {

std::optional<Place> Divergence::observe(const Place& place, double period, const Place& motion,
                                         double growth, double least_speed) {
  using namespace criteria::ending;
  const double stride = std::log(period / std::exchange(period_, period));
  least_period_ = std::min(least_period_, period);
  const bool lingers = growth > 0 && stride > 0 && least_speed < lingering;
  const double slope_before = std::exchange(slope_, lingers ? length(motion) / growth : missing);
  left_ = missing;
  if (std::isnan(slope_ + slope_before)) return std::nullopt;
  const double power = std::log(slope_before / slope_) / stride;
  const bool has_stalled = slope_ < stall_of_cycles && slope_before < 10 * stall_of_cycles;
  if (!has_stalled && !(power > 0.5)) return std::nullopt;
  const double e_folds = power > 0.5 ? 1 / power : 0;
  left_ = slope_ * e_folds;
  const Place before = std::exchange(
      limit_, {place[0] + e_folds * motion[0] / growth, place[1] + e_folds * motion[1] / growth});
  const double drift = distance_between(before, limit_) / stride;
  const bool is_inside = std::ranges::all_of(limit_, [](double at) {
    return at > -criteria::step::at_edge && at < 1 + criteria::step::at_edge;
  });
  if (!is_inside) left_ = missing;
  const bool has_settled = period > 20 * least_period_ && drift < stall_of_cycles;
  return is_inside && (has_stalled || has_settled) ? std::optional(limit_) : std::nullopt;
}

std::optional<Place> Divergence::near_limit() const {
  return left_ < criteria::ending::near_homoclinic ? std::optional(limit_) : std::nullopt;
}

}  // namespace refugia::continuation
