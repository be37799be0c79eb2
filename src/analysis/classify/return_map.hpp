// Distances between an orbit's returns to its Poincare section.
#pragma once

#include <vector>

#include "analysis/classify/orbit.hpp"

namespace refugia::analysis {

/// A view of the returns, in the states that are not left out. The orbit must not change under it.
/// Distances are relative, and a `lag` is a number of returns.
class ReturnMap {
 public:
  ReturnMap(const Context& context, const RecordedOrbit& orbit, const StateSet& left_out);

  [[nodiscard]] std::size_t size() const { return returns_.size(); }
  [[nodiscard]] double time(std::size_t i) const { return returns_.end(i); }
  [[nodiscard]] double noise() const { return noise_; }
  /// The largest swing of a state of late.
  [[nodiscard]] double amplitude() const { return amplitude_; }

  [[nodiscard]] double distance(std::size_t a, std::size_t b) const;
  /// The greatest distance of `count` returns, ending `back` before the last, from those `lag`
  /// earlier.
  [[nodiscard]] double mismatch(std::size_t lag, std::size_t count, std::size_t back = 0) const;
  /// The median distance of returns `from` to `to` - 1 from those `lag` earlier.
  [[nodiscard]] double median_mismatch(std::size_t lag, std::size_t from, std::size_t to) const;
  /// The lag at which the latest returns come nearest to repeating.
  [[nodiscard]] std::size_t best_lag() const;
  /// Into how many equal parts a cycle of so many loops falls, if the parts have unequal numbers of
  /// returns; else 1. A shallow dip through the section is seen only if a step ends within it.
  [[nodiscard]] std::size_t uneven_repeats(std::size_t loops, double tolerance) const;

 private:
  [[nodiscard]] bool repeats_unevenly(std::size_t end, std::size_t loops, std::size_t parts,
                                      double tolerance) const;

  const Series& returns_;
  std::size_t section_state_;
  double noise_;
  std::vector<double> weights_;  ///< 0 for those left out
  double amplitude_ = 0;
  mutable std::size_t best_lag_ = 0;  ///< 0 until it is first asked for, as the search is dear
};

}  // namespace refugia::analysis
