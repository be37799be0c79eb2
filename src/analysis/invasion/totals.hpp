// Weighted sums of the states that the rates leave unchanged, such as a closed population's size.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "analysis/classify/orbit.hpp"
#include "analysis/invasion/rates_at_rest.hpp"

namespace refugia::analysis {

class ConservedTotals {
 public:
  ConservedTotals() = default;
  /// Tries the rates about `centre`, within `sizes` of it and at times below `time_span`.
  ConservedTotals(const RatesAtRest& rates, std::span<const double> centre,
                  std::span<const double> sizes, double time_span);

  [[nodiscard]] bool exist() const { return !weights_.empty(); }
  /// Rescales the states that are not `fixed` until the totals are those of `reference`.
  /// Returns false if they cannot be.
  bool restore(std::span<double> state, const StateSet& fixed,
               std::span<const double> reference) const;

 private:
  std::vector<std::vector<double>> weights_;
};

}  // namespace refugia::analysis
