// Samples the formula at far scattered times, which fill the torus of its phases whatever relations
// its frequencies have.
#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "analysis/claims/coefficient_curve.hpp"

namespace refugia::analysis {
namespace {

using CurvePoint = CoefficientCurve::Point;

/// A Birkhoff average, whose smooth weights make it converge faster than any power of the count.
double weighted_average(CoefficientCurve& curve, double interval,
                        std::vector<CurvePoint>& samples) {
  constexpr int count = 2048;
  double sum = 0, weights = 0;
  for (int i = 1; i < count; ++i) {
    const double share = 1.0 * i / count, weight = std::exp(-1 / (share * (1 - share)));
    samples.push_back({i * interval, curve.at(i * interval)});
    sum += weight * samples.back().value, weights += weight;
  }
  return sum / weights;
}

/// The multiples of `period` after which all phases come back more nearly than ever before.
std::vector<double> near_periods(std::span<const double> frequencies, double period) {
  constexpr int most_periods = 100'000;
  std::vector<double> found;
  double nearest = 1;
  for (int n = 1; n <= most_periods; ++n) {
    double miss = 0;
    for (const double frequency : frequencies) {
      const double turns = n * period * frequency / (2 * std::numbers::pi);
      miss = std::max(miss, std::abs(turns - std::round(turns)));
    }
    // Over a slow cycle each period comes a little nearer, and one of those shifts is enough.
    if (miss > 0.75 * nearest) continue;
    nearest = miss;
    found.push_back(n * period);
  }
  return found;
}

/// Climbs the curve times `sign`, in turn along the time and across it by near-periods.
CurvePoint climb(CoefficientCurve& curve, CurvePoint point, double sign, double period,
                 std::span<const double> shifts, double size) {
  constexpr int most_rounds = 64, most_shifts = 256;
  for (int round = 0; round < most_rounds; ++round) {
    const double before = point.value;
    const auto moves_to = [&](const CurvePoint& next) {
      const bool is_higher = sign * next.value > sign * point.value;
      if (is_higher) point = next;
      return is_higher;
    };
    moves_to(curve.peak_within(point.time - period / 8, point.time + period / 8, sign));
    for (const double shift : shifts) {
      for (const double step : {shift, -shift}) {
        for (int i = 0; i < most_shifts; ++i) {
          if (!moves_to({point.time + step, curve.at(point.time + step)})) break;
        }
      }
    }
    if (std::abs(point.value - before) <= 1e-9 * size) break;
  }
  return point;
}

}  // namespace

CoefficientSummary summarise_quasiperiodic(CoefficientCurve& curve, double period) {
  // An interval may happen to resonate with the frequencies, which the others then show.
  std::vector<CurvePoint> samples;
  std::array means{1009 + std::numbers::phi, 1301 + std::numbers::egamma, 1607 + std::numbers::ln2};
  for (double& mean : means) mean = weighted_average(curve, mean * period, samples);
  if (!curve.was_finite()) return {};
  std::ranges::sort(means);
  std::ranges::stable_sort(samples, {}, &CurvePoint::value);
  const double range = samples.back().value - samples.front().value;
  const double size = std::max(-samples.front().value, samples.back().value);
  // The samples do not locate jumps.
  const double least_error =
      curve.greatest_error() + (curve.jumps() ? 0.01 * range : 0) + 1e-8 * size;

  const std::vector<double> shifts = near_periods(curve.frequencies(), period);
  const auto bound = [&](double sign) {
    constexpr std::size_t starts = 6;
    std::array<double, starts> peaks{};
    for (std::size_t i = 0; i < starts; ++i) {
      const CurvePoint& start = samples[sign > 0 ? samples.size() - 1 - i : i];
      peaks[i] = sign * climb(curve, start, sign, period, shifts, size).value;
    }
    std::ranges::sort(peaks, std::greater{});
    // A climb stalls where the shifts are too coarse, which the scatter of the best ones shows.
    const double error = 4 * (peaks[0] - peaks[starts / 2]) + 1e-5 * range + least_error;
    return error > range + least_error ? Uncertain{}
                                       : Uncertain::around(sign * peaks[0], error, size);
  };
  const Uncertain liminf = bound(-1), limsup = bound(1);
  if (std::isnan(liminf.value) || std::isnan(limsup.value)) return {};
  return {liminf, limsup, Uncertain::around(means[1], means[2] - means[0] + least_error, size)};
}

}  // namespace refugia::analysis
