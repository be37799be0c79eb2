// The integral of a periodic function of the time alone, such as a seasonal death rate, as a table.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "refugia/formula/evaluator.hpp"
#include "solver/history/piece.hpp"

namespace refugia::solver {

/// The integral from 0 to each time within one period.
///
/// Piece 0 has the period as its `end`, and the integral over all of it as a[0]. Then come `cells`
/// equal ones. One that has been halved has per_length 0, its middle as its `begin`, and as a[0]
/// the byte at which its halves lie.
struct Antiderivative {
  static constexpr std::size_t cells = 256;
  /// Of the period. Across a narrower window, the difference would lose digits.
  static constexpr double narrowest_window = 1e-4;

  std::vector<Piece> pieces;  ///< empty if there is no table
};

/// The integrand g(t + direction*u) of an integral over u, with g periodic.
class PeriodicIntegrand {
 public:
  /// Nothing if the integrand is not known to be of that form.
  static std::optional<PeriodicIntegrand> of(const formula::Expr& integral);

  [[nodiscard]] double direction() const { return direction_; }
  /// Gives no table if g is not finite, or its frequencies have no short common period.
  [[nodiscard]] Antiderivative tabulate(std::span<const double> parameters, double rtol) const;

 private:
  formula::Evaluator function_, frequencies_;
  double direction_ = 1;
};

}  // namespace refugia::solver
