// Scans one period, which the formula's corners cut into smooth pieces.
#include <algorithm>
#include <boost/math/quadrature/gauss_kronrod.hpp>
#include <cmath>
#include <limits>
#include <numbers>

#include "analysis/claims/coefficient_curve.hpp"
#include "analysis/values/corners.hpp"

namespace refugia::analysis {
namespace {

class PeriodScan {
 public:
  using Point = CoefficientCurve::Point;

  PeriodScan(CoefficientCurve& curve, double period) : curve_(curve), period_(period) {}

  /// False if the curve is not finite, or has too many corners.
  bool sample(int count) {
    // The first time is no round number, which a switch might fall on.
    const auto time_of = [&](int i) { return period_ * (i + std::numbers::inv_pi) / count; };
    const auto branches_at = [&](double time) {
      std::size_t hash = 0;
      curve_.at(time, &hash);
      return hash;
    };
    Branches last{};
    for (int i = 0; i <= count && curve_.was_finite(); ++i) {
      Branches now{time_of(i), 0};
      const double value = curve_.at(now.time, curve_.has_corners() ? &now.hash : nullptr);
      const std::vector<Corner> corners =
          find_corners(branches_at, i == 0 ? now : last, now, resolution());
      if (corners.size() == most_corners) return false;
      for (const auto [before, after] : corners) {
        pieces_.back().push_back({before, curve_.at(before)});
        pieces_.push_back({{after, curve_.at(after)}});
      }
      pieces_.back().push_back({now.time, value});
      last = now;
    }
    return curve_.was_finite();
  }

  /// The greatest value of the curve times `sign`.
  Point extreme(double sign) {
    Point best = pieces_[0][0];
    for (const std::vector<Point>& piece : pieces_) {
      for (std::size_t i = 0; i < piece.size(); ++i) {
        const Point &left = piece[i == 0 ? 0 : i - 1],
                    &right = piece[std::min(i + 1, piece.size() - 1)];
        const double over_left = sign * (piece[i].value - left.value),
                     over_right = sign * (piece[i].value - right.value);
        if (sign * piece[i].value > sign * best.value) best = piece[i];
        if (std::min(over_left, over_right) < 0 || std::max(over_left, over_right) == 0) continue;
        const Point peak = curve_.peak_within(left.time, right.time, sign);
        if (sign * peak.value > sign * best.value) best = peak;
      }
    }
    return best;
  }

  /// What the curve may gain between an extreme as it was located and the true one. Beside a jump,
  /// only the smooth side counts.
  double error_at(const Point& extreme, double reach) {
    const auto change = [&](double time) { return std::abs(curve_.at(time) - extreme.value); };
    return 2 * std::min(change(extreme.time - reach), change(extreme.time + reach));
  }

  Uncertain mean(double size) {
    constexpr std::size_t samples_per_panel = 12;
    for (const std::vector<Point>& piece : pieces_) {
      for (std::size_t i = 0; i + 1 < piece.size(); i += samples_per_panel) {
        halvings_left_ = 64;
        integrate(piece[i].time, piece[std::min(i + samples_per_panel, piece.size() - 1)].time,
                  size);
      }
    }
    const double left_out = 2 * std::abs(period_ - duration_) / period_;
    return Uncertain::around(area_ / duration_,
                             area_error_ / duration_ + curve_.greatest_error() +
                                 (coefficient_rounding + left_out) * size,
                             size);
  }

  [[nodiscard]] double resolution() const { return 1e-12 * period_; }

 private:
  void integrate(double from, double to, double size) {
    const double half = (to - from) / 2, middle = from + half;
    double error = 0;
    const double area = boost::math::quadrature::gauss_kronrod<double, 21>::integrate(
        [&](double u) { return curve_.at(middle + half * u); }, -1.0, 1.0, 0, 0.0, &error);
    constexpr double tolerance = 1e-10;
    if (error > tolerance * size + 4 * curve_.greatest_error() && halvings_left_-- > 0) {
      integrate(from, middle, size);
      integrate(middle, to, size);
      return;
    }
    area_ += half * area, area_error_ += half * error, duration_ += to - from;
  }

  CoefficientCurve& curve_;
  double period_;
  std::vector<std::vector<Point>> pieces_{1};
  double area_ = 0, area_error_ = 0, duration_ = 0;
  int halvings_left_ = 0;
};

}  // namespace

CoefficientSummary summarise_periodic(CoefficientCurve& curve, double period, int cycles) {
  constexpr int samples_per_cycle = 48, fewest_samples = 192;
  const int samples = std::max(samples_per_cycle * cycles, fewest_samples);
  PeriodScan scan(curve, period);
  if (!scan.sample(samples)) return {};
  const CoefficientCurve::Point least = scan.extreme(-1), greatest = scan.extreme(1);
  const double size = std::max(-least.value, greatest.value);
  // Brent's method finds a peak to this share of the samples' interval, and a corner lies nearer.
  const double reach = std::max(3e-8 * period / samples, 4 * scan.resolution());
  const auto bound = [&](const CoefficientCurve::Point& extreme) {
    const double error = scan.error_at(extreme, reach) + curve.greatest_error();
    // So steep a peak is a pole.
    if (error > 0.1 * size) return Uncertain{};
    Uncertain result = Uncertain::around(extreme.value, error + coefficient_rounding * size, size);
    // However deep the trough of exp(-100*sin(t)^2), it is above 0.
    if (extreme.value > error)
      result.low = std::max(result.low, std::numeric_limits<double>::min());
    return result;
  };
  const Uncertain liminf = bound(least), limsup = bound(greatest);
  if (std::isnan(liminf.value) || std::isnan(limsup.value)) return {};
  return {liminf, limsup, scan.mean(size)};
}

}  // namespace refugia::analysis
