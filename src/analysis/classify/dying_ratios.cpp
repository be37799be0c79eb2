#include "analysis/classify/dying_ratios.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/classify/drift.hpp"
#include "analysis/criteria/extinction.hpp"

namespace refugia::analysis {
namespace {

// How the logarithm of one dying population's ratio to the largest has moved, window by window.
class RatioTrend {
 public:
  RatioTrend(const Series& windows, std::size_t state, std::size_t top)
      : windows_(windows), state_(state), top_(top), last_(windows.size() - 1) {}

  [[nodiscard]] double drift(std::size_t back = 0) const {
    return fall(top_, back) - fall(state_, back);
  }

  [[nodiscard]] bool has_settled(double noise, bool at_end) const {
    using namespace criteria::dying_ratio;
    const double error = noise * fall(top_, 0);
    return std::max(std::abs(drift()), std::abs(drift(1))) <
               (at_end ? settled_drift_at_end : settled_drift) + error &&
           (std::abs(drift()) <= error || is_slowing_fast());
  }

  // Either by far, or at one speed for so long that it can be no swing.
  [[nodiscard]] bool is_diverging() const {
    using namespace criteria::dying_ratio;
    return std::abs(drift()) > clear_drift ? keeps_speed(1, clear_drift_leeway)
                                           : keeps_speed(steady_windows, steady_drift_leeway);
  }

  // A swing that was growing would change the pace of a long fall.
  [[nodiscard]] bool swings_steadily(bool at_end) const {
    using namespace criteria::dying_ratio;
    const double leeway = at_end ? pace_leeway_at_end : pace_leeway;
    const double depth = windows_.over(0, last_, top_).high - windows_.at(last_, top_).last;
    double net = 0, path = 0;
    for (std::size_t back = 0; back < std::min(swing_windows, last_); ++back) {
      net += drift(back), path += std::abs(drift(back));
    }
    const bool goes_to_and_fro = std::abs(net) < most_net_share * path &&
                                 !keeps_speed(steady_windows, same_direction_leeway);
    // Each of the two paces may be off by the leeway.
    return goes_to_and_fro && depth > (at_end ? least_depth_at_end : least_depth) &&
           pace(top_, 0) > (1 - leeway) * pace(top_, 1) &&
           std::abs(pace(state_, 0) / pace(top_, 0) - 1) < 2 * leeway;
  }

 private:
  // A ratio that does not may be creeping through the ghost of a fold, towards a recovery.
  [[nodiscard]] bool is_slowing_fast() const {
    const double early = windows_.duration(last_ - 1), late = windows_.duration(last_);
    return fades_exponentially(std::abs(drift() / late / (drift(1) / early)), (early + late) / 2,
                               windows_.begin(last_));
  }
  [[nodiscard]] bool keeps_speed(std::size_t earlier_windows, double leeway) const {
    const auto speed = [&](std::size_t back) {
      return drift(back) / windows_.duration(last_ - back);
    };
    for (std::size_t back = 1; back <= earlier_windows; ++back) {
      if (back > last_ || !(std::abs(speed(back) / speed(0) - 1) < leeway)) return false;
    }
    return true;
  }
  [[nodiscard]] double fall(std::size_t state, std::size_t back) const {
    return windows_.at(last_ - back, state).fall();
  }
  [[nodiscard]] double pace(std::size_t state, std::size_t back) const {
    return peak_rate(windows_, state, last_ - back);
  }

  const Series& windows_;
  std::size_t state_, top_, last_;
};

// Whether the dying still fall once their coordinates have moved on by `shift` times `heading`.
bool still_fall_ahead(const PresentState& now, RarityTrial& trial, const Extinctions& extinctions,
                      std::span<const double> heading, double shift) {
  using namespace criteria::dying_ratio;
  std::vector<double> ahead(heading.size());
  for (std::size_t i = 0; i < ahead.size(); ++i) ahead[i] = trial.present()[i] + shift * heading[i];
  const auto changes = trial.rate_changes(ahead, criteria::extinction::vanishing);
  for (std::size_t i = 0; i < ahead.size(); ++i) {
    if (!trial.is_falling(i) || changes[i] < negligible_rise * extinctions.rates[i]) continue;
    if (!(now.states[i].growth_rate + changes[i] < -least_rate_left * extinctions.rates[i]))
      return false;
  }
  return true;
}

}  // namespace

bool ratios_are_harmless(const Evidence& evidence, RarityTrial& trial,
                         const Extinctions& extinctions) {
  using namespace criteria::dying_ratio;
  const std::span<const double> present = trial.present();
  const std::size_t top = std::ranges::max_element(present) - present.begin();
  std::vector<double> heading(present.size(), 0);
  double fastest = 0, widest_gap = 0;
  bool one_way = true;
  for (std::size_t i = 0; i < present.size(); ++i) {
    if (!trial.is_falling(i)) continue;
    widest_gap = std::max(widest_gap, present[top] - present[i]);
    const RatioTrend ratio(evidence.orbit.windows, i, top);
    if (ratio.has_settled(evidence.context.noise(), evidence.at_end) ||
        ratio.swings_steadily(evidence.at_end)) {
      continue;
    }
    heading[i] = ratio.drift();
    fastest = std::max(fastest, std::abs(heading[i]));
    one_way &= ratio.is_diverging();
  }
  if (fastest == 0) return true;
  const auto still_fall = [&](double shift) {
    return still_fall_ahead(evidence.now, trial, extinctions, heading, shift / fastest);
  };
  const double far = widest_gap + far_shift;
  return std::ranges::all_of(trial_shifts, still_fall) && still_fall(far) &&
         (one_way || (still_fall(trial_shift_back) && still_fall(-far)));
}

}  // namespace refugia::analysis
