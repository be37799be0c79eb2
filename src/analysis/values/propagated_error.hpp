// What the errors of the states do to the bounds of a formula that a claim measures.
#pragma once

#include <cstddef>

#include "analysis/values/value_limit.hpp"

namespace refugia::analysis {

/// The range of a formula such as x - r says nothing of its error, as its parts cancel. So each
/// sample is taken as an interval, and the bounds lie between those of the intervals' ends.
class PropagatedError {
 public:
  /// The arguments are those of limit_of. Gives the sample's error, or 0 if it has no finite value.
  double add(const LongRun& run, std::size_t state, double time, double clock_offset);

  /// Raises the errors of bounds that were found at the same samples. The mean's error also needs
  /// the mean of the samples' errors, which is the caller's to add.
  void widen(const ValueFormula& formula, StateFate& fate) const;
  [[nodiscard]] double greatest_error() const { return greatest_error_; }
  /// As in StateFate.
  [[nodiscard]] double cancelled_size() const { return cancelled_size_; }

 private:
  struct Extremes {
    void add(double value);
    double least = infinite, greatest = -infinite;
  };
  Extremes low_ends_, values_, high_ends_;
  double greatest_error_ = 0, cancelled_size_ = 0;
  std::size_t samples_ = 0, open_ = 0;
};

}  // namespace refugia::analysis
