// The long-run growth rate of one series of logarithms, from weighted averages over spans of time.
#pragma once

#include <cstddef>
#include <vector>

#include "analysis/invasion/community.hpp"

namespace refugia::analysis {

/// The weight of a span's share from 0 to 1 is a smooth bump with integral 1. Averages of a
/// periodic or quasiperiodic rate then converge faster than any power of the length, whatever the
/// periods are. This is minus its slope, the weight of the logarithm itself.
double weight_of_logarithm(double share);

class GrowthAverage {
 public:
  /// The average over one more span, and its mean magnitude of the growth rate.
  void add(double rate, double activity);

  /// If each span was twice the one before, on a regular attractor.
  [[nodiscard]] Invasion by_convergence(double rtol) const;
  /// If the spans were equal, on a chaotic one.
  [[nodiscard]] Invasion by_batches(double rtol) const;
  [[nodiscard]] double integration_error(double rtol) const;
  [[nodiscard]] std::size_t size() const { return rates_.size(); }

 private:
  std::vector<double> rates_;
  double activity_ = 0;
};

}  // namespace refugia::analysis
