// Tries the growth rates with the dying populations rarer than they are.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>
#include <vector>

#include "analysis/classify/orbit.hpp"
#include "analysis/criteria/extinction.hpp"
#include "analysis/fate.hpp"

namespace refugia::analysis {

class RarityTrial {
 public:
  RarityTrial(const PresentState& now, const TrialRates& trial_rates, const StateSet& dying)
      : now_(now), trial_rates_(trial_rates), size_(dying.size()), work_(3 * size_, missing) {
    for (std::size_t i = 0; i < size_; ++i) {
      work_[i] = dying[i] ? now.states[i].coordinate : -std::numeric_limits<double>::infinity();
    }
  }

  /// The present coordinates of the dying, and minus infinity for the other states.
  [[nodiscard]] std::span<const double> present() const { return {work_.data(), size_}; }
  /// Whether it is dying and not yet 0.
  [[nodiscard]] bool is_falling(std::size_t state) const { return std::isfinite(work_[state]); }

  /// How each growth rate changes when the dying have the ratios of `shape`, and the largest of
  /// them has the coordinate `top`. The result lasts until the next call.
  std::span<const double> rate_changes(std::span<const double> shape, double top) {
    const std::span<double> trial(&work_[size_], size_), changes(&work_[2 * size_], size_);
    const double highest = std::ranges::max(shape);
    for (std::size_t i = 0; i < size_; ++i) {
      if (!is_falling(i)) continue;
      trial[i] = top + std::max(shape[i] - highest, criteria::extinction::vanishing);
    }
    trial_rates_.at(trial, changes);
    for (std::size_t i = 0; i < size_; ++i) changes[i] -= now_.states[i].growth_rate;
    return changes;
  }

 private:
  const PresentState& now_;
  const TrialRates& trial_rates_;
  std::size_t size_;
  std::vector<double> work_;  ///< three vectors in one allocation
};

}  // namespace refugia::analysis
