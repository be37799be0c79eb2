// Floating-point numbers with the precision of a double and a far wider range of exponents.
#pragma once

#include <bit>
#include <cmath>
#include <cstdint>

#include "refugia/formula/expression.hpp"

namespace refugia::formula {

/// mantissa * 2^exponent. Within the range of a double, arithmetic rounds as that of doubles does.
class Extended {
 public:
  Extended() = default;
  /// Implicit, so that doubles mix with these.
  Extended(double mantissa, std::int64_t exponent = 0) : mantissa_(mantissa), exponent_(exponent) {
    const double size = std::abs(mantissa);
    if (!(size > 0x1p-300 && size < 0x1p300)) normalise();
  }

  /// This times 2^shift, rounded to 0 or infinity if a double cannot hold it.
  [[nodiscard]] double to_double(std::int64_t shift = 0) const {
    return exponent_ + shift == 0 ? mantissa_ : times_power_of_two(mantissa_, exponent_ + shift);
  }
  static constexpr double least_signed = 1e-290;
  /// The same, but a number that is not 0 keeps its sign however small it is.
  [[nodiscard]] double to_signed_double() const;
  [[nodiscard]] double mantissa() const { return mantissa_; }
  [[nodiscard]] std::int64_t exponent() const { return exponent_; }
  [[nodiscard]] bool is_zero() const { return mantissa_ == 0; }
  /// The binary exponent of a finite number other than 0.
  [[nodiscard]] std::int64_t magnitude() const { return std::ilogb(mantissa_) + exponent_; }
  [[nodiscard]] bool is_finite() const { return std::isfinite(mantissa_); }
  [[nodiscard]] double log() const;
  static Extended exp(double x);

  friend Extended operator-(const Extended& a) { return {-a.mantissa_, a.exponent_}; }
  friend Extended operator*(const Extended& a, const Extended& b) {
    return {a.mantissa_ * b.mantissa_, a.exponent_ + b.exponent_};
  }
  friend Extended operator/(const Extended& a, const Extended& b) {
    return {a.mantissa_ / b.mantissa_, a.exponent_ - b.exponent_};
  }
  friend Extended operator+(const Extended& a, const Extended& b) {
    if (a.exponent_ == b.exponent_) return {a.mantissa_ + b.mantissa_, a.exponent_};
    const Extended &high = a.exponent_ > b.exponent_ ? a : b, &low = &high == &a ? b : a;
    constexpr std::int64_t negligible_gap = 700;  // exceeds the span of two mantissas by 100 bits
    const std::int64_t gap = high.exponent_ - low.exponent_;
    if (gap > negligible_gap) return high;
    return {high.mantissa_ + times_power_of_two(low.mantissa_, -gap), high.exponent_};
  }
  friend Extended operator-(const Extended& a, const Extended& b) { return a + -b; }

  /// As `apply` does for doubles.
  friend Extended apply(Op op, const Extended& a, const Extended& b);

 private:
  static double times_power_of_two(double x, std::int64_t power) {
    if (power < -1022 || power > 1023) return std::scalbln(x, power);
    return x * std::bit_cast<double>(static_cast<std::uint64_t>(power + 1023) << 52U);
  }
  static Extended exp2(double whole, double rest);
  void normalise();
  [[nodiscard]] bool fits_double() const;
  [[nodiscard]] Extended power(double p) const;
  [[nodiscard]] Extended special_function(Op op) const;
  static Extended angle(const Extended& y, const Extended& x);

  double mantissa_;
  std::int64_t exponent_;  ///< far below all others for 0, and far above for infinity and NaN
};

}  // namespace refugia::formula
