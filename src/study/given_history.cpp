#include "study/given_history.hpp"

#include <algorithm>
#include <cmath>

namespace refugia::study {
namespace {

using Curve = GivenHistory::Curve;

/// The segment of the observations that holds `when`, by its right end.
std::size_t segment_at(const std::vector<double>& times, double when) {
  return std::lower_bound(times.begin(), times.end(), when) - times.begin();
}

/// Finds the changes of sign by a scan and bisection, so it may miss two that are close together.
template <class Function>
void add_sign_changes(const Function& f, double from, double to, std::vector<double>& times) {
  constexpr int scan_points = 64;
  constexpr int halvings = 60;
  double left = from;
  bool negative = f(left) < 0;
  for (int i = 1; i <= scan_points; ++i) {
    const double right = std::lerp(from, to, static_cast<double>(i) / scan_points);
    if ((f(right) < 0) != negative) {
      double high = right;
      for (int halving = 0; halving < halvings; ++halving) {
        const double middle = (left + high) / 2;
        ((f(middle) < 0) == negative ? left : high) = middle;
      }
      const double root = std::abs(f(left)) < std::abs(f(high)) ? left : high;
      if (root > from && root < to) times.push_back(root);
      negative = !negative;
    }
    left = right;
  }
}

class CurvedHistory final : public model::InitialHistory {
 public:
  CurvedHistory(std::span<const Curve> curves, std::span<const double> parameters)
      : curves_(curves), parameters_(parameters) {}

  [[nodiscard]] double value(std::size_t state, double when) const override {
    return curves_[state].at(when, parameters_);
  }
  [[nodiscard]] double slope(std::size_t state, double when) const override {
    return curves_[state].slope_at(when, parameters_);
  }
  [[nodiscard]] bool is_constant(std::size_t state) const override {
    return curves_[state].is_constant();
  }
  [[nodiscard]] bool is_given(std::size_t state) const override { return curves_[state].given; }

  void corners(double from, double to, std::vector<double>& times) const override {
    constexpr double longest_scan = 1e6;
    to = std::min(to, 0.0);
    if (!(from < to)) return;
    std::vector<double> found;
    for (const Curve& curve : curves_) {
      const auto first = std::upper_bound(curve.times.begin(), curve.times.end(), from);
      found.insert(found.end(), first, std::lower_bound(first, curve.times.end(), to));
      for (const formula::Evaluator& side : curve.switches) {
        add_sign_changes(
            [&](double when) {
              return side({parameters_, {}, when});
            },
            std::isfinite(from) ? from : to - longest_scan, to, found);
      }
    }
    std::sort(found.begin(), found.end());
    times.insert(times.end(), found.begin(), std::unique(found.begin(), found.end()));
  }

 private:
  std::span<const Curve> curves_;
  std::span<const double> parameters_;
};

}  // namespace

double Curve::at(double when, std::span<const double> parameters) const {
  if (times.empty()) return value({parameters, {}, when});
  const std::size_t i = segment_at(times, when);
  if (i == 0) return observed.front();
  if (i == times.size()) return observed.back();
  return std::lerp(observed[i - 1], observed[i], (when - times[i - 1]) / (times[i] - times[i - 1]));
}

double Curve::slope_at(double when, std::span<const double> parameters) const {
  if (times.empty()) return slope({parameters, {}, when});
  const std::size_t i = segment_at(times, when);
  return i == 0 || i == times.size() ? 0
                                     : (observed[i] - observed[i - 1]) / (times[i] - times[i - 1]);
}

std::unique_ptr<model::InitialHistory> GivenHistory::at(std::span<const double> parameters) const {
  if (!is_plain_) return std::make_unique<CurvedHistory>(curves_, parameters);
  std::vector<double> values(curves_.size());
  values_({parameters}, values);
  return std::make_unique<model::ConstantHistory>(std::move(values));
}

}  // namespace refugia::study
