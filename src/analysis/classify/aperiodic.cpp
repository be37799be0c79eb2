#include "analysis/classify/aperiodic.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/classify/bounds.hpp"
#include "analysis/classify/drift.hpp"
#include "analysis/classify/lyapunov.hpp"
#include "analysis/criteria/aperiodic.hpp"
#include "analysis/criteria/cycles.hpp"

namespace refugia::analysis {
namespace {

double shift_of_extremes(const Segment& early, const Segment& late) {
  return std::max(std::abs(late.low - early.low), std::abs(late.high - early.high));
}

// How far the extremes of the halves differ, as a share of the range.
double change_of_extremes(const Context& context, const Halves& halves, const StateSet& left_out) {
  double worst = 0;
  for (std::size_t i = 0; i < context.dimension(); ++i) {
    if (left_out[i]) continue;
    const Segment early = halves.early(i), late = halves.late(i);
    const double least_range = criteria::aperiodic::least_range_noises * context.noise() /
                               relative_weight(context, i, late);
    const double shift = shift_of_extremes(early, late);
    if (!std::isfinite(shift)) return 1;
    worst = std::max(worst, shift / (std::max(early.range(), late.range()) + least_range));
  }
  return worst;
}

// Here and below, `change` is that of the extremes.
bool is_chaotic(const Evidence& evidence, const ReturnMap& map, const Exponent& exponent,
                double change) {
  using namespace criteria::chaos;
  // Shear on a torus makes a tangent grow in proportion to t, and no faster.
  const double shear = std::log(map.size()) + shear_margin;
  const bool diverges = exponent.growth() > least_growth_in_shears * shear &&
                        exponent.value > least_standard_errors * exponent.error &&
                        estimate_exponent(*evidence.tangents, 0, late_share).value >
                            least_late_exponent * exponent.value;
  const bool is_measured = evidence.at_end || exponent.error < error_to_stop * exponent.value;
  return diverges && is_measured && change < most_change && is_irregular(map);
}

// Whether the returns go round a closed curve, as evenly in both halves as `leeway` asks.
bool winds_steadily(const ReturnMap& map, double leeway, double change) {
  using namespace criteria::torus;
  const std::size_t size = map.size(), lag = map.best_lag();
  const std::size_t from = size / parts, half = (size - from) / 2;
  const double earlier = map.median_mismatch(lag, from, from + half);
  const double later = map.median_mismatch(lag, from + half, size);
  if (std::min(earlier, later) > no_lag_fits * map.amplitude()) return true;
  // A slow drift has steady differences too, but does not fill the gaps between the returns.
  double diameter = 0;
  for (std::size_t j = from; j < size; ++j)
    diameter = std::max(diameter, map.distance(size - 1, j));
  if (!(later * (size - from) > least_diameters * diameter)) return false;
  const double unevenness = std::abs(later / earlier - 1);
  if (unevenness < leeway) return true;
  // A second oscillation that was fading would shrink the extremes, in proportion to its size.
  const double modulation = map.median_mismatch(1, from, size) / map.amplitude();
  return unevenness < tolerance_if_held &&
         change < std::min(held_change, held_share_of_fading * modulation * leeway);
}

bool is_torus(const Evidence& evidence, const ReturnMap& map, const Exponent& exponent,
              double change) {
  using namespace criteria::torus;
  const std::size_t size = map.size();
  const auto nearly_repeats = [&] {
    return map.median_mismatch(map.best_lag(), size / 2, size) < near_repeat_noises * map.noise();
  };
  // With no transient left, what does not repeat never will.
  if (evidence.context.forced && exponent.growth() < full_contraction)
    return change < most_change_if_contracted && !nearly_repeats();
  if (size < fewest_returns || std::abs(exponent.growth()) > most_growth) return false;
  const double leeway =
      evidence.at_end ? std::min(widest_tolerance, size / returns_per_tolerance) : tolerance;
  return change < most_change && !nearly_repeats() && winds_steadily(map, leeway, change);
}

StateFate fate_over_halves(const Context& context, const Halves& halves, std::size_t state,
                           bool dying) {
  using namespace criteria::aperiodic;
  const Segment early = halves.early(state), late = halves.late(state);
  Segment whole = early;
  whole.join(late);
  const double duration = halves.early_time() + halves.late_time();
  if (dying) return dying_at(std::isfinite(whole.last) ? whole.fall() / duration : missing);
  StateFate fate = bounds_over(context, state, whole, duration,
                               error_in_changes * shift_of_extremes(early, late) +
                                   bound_error_share * whole.range() + context.noise());
  const double shift_of_mean = late.area / halves.late_time() - early.area / halves.early_time();
  fate.mean_error =
      error_in_changes * std::abs(shift_of_mean) + mean_error_share * (fate.limsup - fate.liminf);
  return fate;
}

}  // namespace

bool is_irregular(const ReturnMap& map) {
  using namespace criteria::chaos;
  if (map.size() < fewest_returns) return false;
  const std::size_t lag = map.best_lag(), count = map.size() / criteria::return_map::parts;
  const double latest = map.mismatch(lag, count);
  const bool contracts = latest < small_mismatch * map.amplitude() &&
                         latest < contraction * map.mismatch(lag, count, 2 * count);
  return latest > criteria::return_map::signal_noises * map.noise() && !contracts;
}

bool needs_tangent(const Evidence& evidence, const ReturnMap& map) {
  using namespace criteria::lyapunov;
  if (evidence.tangents != nullptr || !evidence.now.tangents_valid) return false;
  const bool seen_enough = map.size() >= returns_before_tangents ||
                           evidence.now.time > latest_tangents * evidence.now.horizon;
  return seen_enough && is_irregular(map);
}

bool describe_torus_or_chaos(const Evidence& evidence, const Extinctions& extinctions,
                             const LeftOut& left_out, const ReturnMap& map, Fate& fate) {
  using namespace criteria::aperiodic;
  if (!evidence.has_valid_tangents() || !extinctions.irreversible) return false;
  if (map.size() < (evidence.at_end ? returns_at_end : returns_to_stop)) return false;
  const Context& context = evidence.context;
  const Halves halves(evidence.orbit.windows);
  if (!halves.exist()) return false;
  for (std::size_t i = 0; i < context.dimension(); ++i) {
    if (!left_out.all[i] && drifts_steadily(context, evidence.orbit.windows, i)) return false;
  }
  const Exponent exponent = estimate_exponent(*evidence.tangents, 0);
  const double change = change_of_extremes(context, halves, left_out.all);
  const bool chaotic = is_chaotic(evidence, map, exponent, change);
  if (!chaotic && !is_torus(evidence, map, exponent, change)) return false;

  fate.kind = chaotic ? Kind::chaotic : Kind::quasiperiodic;
  // Without forcing, the direction of the flow on a torus has an exponent of exactly 0.
  const bool neutral = !chaotic && !context.forced;
  fate.lyapunov = neutral ? 0 : exponent.value;
  fate.lyapunov_error = neutral ? 0 : exponent.error;
  for (std::size_t i = 0; i < context.dimension(); ++i) {
    fate.states[i] = left_out.ignorable[i]
                         ? fate_of_ignorable_over_halves(evidence, extinctions.dying, i)
                         : fate_over_halves(context, halves, i, extinctions.dying[i]);
  }
  return true;
}

}  // namespace refugia::analysis
