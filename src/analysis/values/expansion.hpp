// Arithmetic on the leading terms of asymptotic expansions, as a further time s tends to infinity.
#pragma once

#include <optional>

namespace refugia::analysis {

/// coefficient * exp(log_scale - rate * s) * s^power. There is none if the coefficient is 0.
struct Term {
  double coefficient = 0;
  double log_scale = 0;  ///< apart, as a dying population may lie far below the range of a double
  double rate = 0, power = 0;

  [[nodiscard]] bool exists() const { return coefficient != 0; }
  [[nodiscard]] bool grows() const { return exists() && (rate < 0 || (rate == 0 && power > 0)); }
  [[nodiscard]] double amplitude() const;
};

/// A level, plus the largest term that decays or grows. The time itself is its present value plus
/// s.
struct Expansion {
  double level = 0;  ///< NaN if nothing is known
  double error = 0;  ///< of the level
  Term term{};
  /// Beside a term that grows, others were dropped, so the level says nothing.
  bool truncated = false;

  static Expansion unknown();
  /// Tends to 0, at a rate that is not known.
  static Expansion near_zero();

  [[nodiscard]] bool is_known() const;
  /// Whether its error leaves open on which side of 0 it lies, and so how fast it gets there.
  [[nodiscard]] bool is_near_zero() const;
  [[nodiscard]] bool is_exactly_zero() const { return level == 0 && error == 0 && !term.exists(); }
  /// Whether it is exactly its level plus a multiple of s.
  [[nodiscard]] bool is_linear() const;
  /// -1, 0 or 1 in the long run; nothing if that is not known.
  [[nodiscard]] std::optional<int> sign() const;
};

Expansion negated(Expansion a);
Expansion exp_of(const Expansion& a);
Expansion log_of(const Expansion& a);
Expansion tanh_of(const Expansion& a);
/// Of a linear argument, these three give the value at the present phase.
Expansion sin_of(const Expansion& a);
Expansion cos_of(const Expansion& a);
Expansion tan_of(const Expansion& a);

Expansion atan_of(const Expansion& a);
Expansion asin_of(const Expansion& a);
Expansion acos_of(const Expansion& a);
Expansion erf_of(const Expansion& a);
Expansion gamma_of(const Expansion& a);

/// The operations that must tell whether two measured numbers are equal.
struct ExpansionArithmetic {
  double noise;  ///< the relative error of a coefficient
  /// Two rates are equal if they differ by this share of the larger, plus this much.
  double relative_tie, absolute_tie = 0;

  [[nodiscard]] Expansion sum(const Expansion& a, const Expansion& b) const;
  [[nodiscard]] Expansion difference(const Expansion& a, const Expansion& b) const {
    return sum(a, negated(b));
  }
  [[nodiscard]] Expansion product(const Expansion& a, const Expansion& b) const;
  [[nodiscard]] Expansion quotient(const Expansion& a, const Expansion& b) const;
  [[nodiscard]] Expansion power(const Expansion& base, const Expansion& exponent) const;
  [[nodiscard]] Expansion maximum(const Expansion& a, const Expansion& b) const;
  [[nodiscard]] Expansion sinh(const Expansion& a) const;
  [[nodiscard]] Expansion cosh(const Expansion& a) const;
  [[nodiscard]] Expansion angle(const Expansion& y, const Expansion& x) const;
  /// Of a linear argument, it goes on from its value at the present phase by whole periods.
  [[nodiscard]] Expansion floor(const Expansion& a) const;

 private:
  [[nodiscard]] bool are_tied(double rate, double other) const;
  [[nodiscard]] Expansion product_of_terms(const Term& a, const Term& b) const;
};

}  // namespace refugia::analysis
