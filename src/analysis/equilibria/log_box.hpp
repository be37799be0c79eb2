// Boxes in the logarithms of a signomial system's unknowns, and bounds that shrink them.
#pragma once

#include <cstddef>
#include <vector>

#include "analysis/equilibria/signomial_system.hpp"

namespace refugia::analysis {

struct LogBox {
  LogVector low{}, high{};
};

struct Bounds {
  double low = 0, high = 0;
};

/// Of constant + slopes . u over the first `count` unknowns.
inline Bounds linear_bounds(double constant, const LogVector& slopes, const LogBox& box,
                            std::size_t count) {
  Bounds sum{constant, constant};
  for (std::size_t j = 0; j < count; ++j) {
    sum.low += slopes[j] * (slopes[j] > 0 ? box.low[j] : box.high[j]);
    sum.high += slopes[j] * (slopes[j] > 0 ? box.high[j] : box.low[j]);
  }
  return sum;
}

/// Each method shrinks a box without losing a solution, and is false if the box has none.
class BoxContractor {
 public:
  /// The system outlives this object.
  explicit BoxContractor(const SignomialSystem& system);

  /// No term can exceed the sum of those of the other sign. This works on boxes of any size.
  bool by_dominance(LogBox& box);

  /// An interval Newton step on log(gains / losses). It converges quadratically, and is exact on a
  /// large box in which one gain and one loss outweigh the other terms.
  bool by_linearisation(LogBox& box);

  /// How much each unknown added to the error of the last linearisation.
  [[nodiscard]] const LogVector& nonlinearity() const { return nonlinearity_; }

 private:
  /// slopes . (u - centre) lies within the bounds.
  struct LinearRow {
    LogVector slopes{};
    Bounds bounds;
  };

  bool constrain(const LogVector& slopes, Bounds bounds, LogBox& box) const;
  bool compare_terms(const std::vector<Monomial>& terms, const Monomial& unit, LogBox& box);
  bool bound_exponential(const SignomialEquation& equation, LogBox& box) const;
  [[nodiscard]] double log_at_centre(const Monomial& term) const;
  [[nodiscard]] double rounding_at_centre(const Monomial& term) const;
  void add_log_of_sum(const std::vector<Monomial>& terms, double sign, const LogBox& box,
                      LinearRow& row);
  LinearRow linearise_exponential(const SignomialEquation& equation);
  bool eliminate(LogBox& offsets);

  const SignomialSystem& system_;
  std::size_t count_;
  LogVector centre_{}, radius_{}, nonlinearity_{};
  std::vector<LinearRow> rows_;
  std::vector<Bounds> ratios_;
  std::vector<double> weights_;
};

}  // namespace refugia::analysis
