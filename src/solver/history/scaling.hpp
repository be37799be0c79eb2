// Keeps rare populations within the range of a double, and their products too.
//
// A population that is far below the others and below 1 affects no per-capita rate by how far below
// it is. So wide gaps between the populations' exponents are narrowed, and what was taken out is
// kept as a shift: the true value is the stored one divided by 2^shift.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace refugia::solver {

class Scaling {
 public:
  struct Setting {
    std::int64_t shift = 0;
    double band_low = 0, band_high = 0;  ///< it holds while the stored value stays within these
  };

  /// `singular_degree` is that of the products that must not underflow.
  explicit Scaling(int singular_degree);

  /// Above this no population needs a shift.
  [[nodiscard]] double first_floor() const { return first_floor_; }

  /// Takes the true binary exponents of the positive populations. `smallest_constant` is the least
  /// magnitude in the formulas, such as a trickle of immigration: nothing near it is shifted.
  void choose(std::span<const std::int64_t> exponents, double smallest_constant,
              std::vector<Setting>& settings) const;

  static constexpr double ceiling = 1e300;

 private:
  [[nodiscard]] int first_depth() const { return range_ * 11 / 20; }
  int range_;  ///< in bits below 1
  double first_floor_;
};

}  // namespace refugia::solver
