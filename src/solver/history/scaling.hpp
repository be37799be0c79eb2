// Lets the SIMD routines compute with populations that are too rare for a double.
//
// A population that is far below the others, and below 1, usually affects no per-capita rate by how
// far below it is. So wide gaps between the populations' exponents are narrowed, and what was taken
// out is kept as a shift: the true value is the stored one divided by 2^shift.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace refugia::solver {

class Scaling {
 public:
  /// One positive population.
  struct Entry {
    std::size_t state;
    /// True binary exponents: now, and the least and greatest among the values that the rates read.
    std::int64_t present, low, high;
    std::int64_t shift = 0;
    double band_low = 0, band_high = 0;  ///< the shift holds while the stored value stays within
  };

  /// `singular_degree` is that of the products that must not underflow.
  explicit Scaling(int singular_degree);

  /// Above this no population needs a shift.
  [[nodiscard]] double first_floor() const { return first_floor_; }

  /// Fills in the shifts and bands, and reorders the entries. `smallest_constant` is the least
  /// magnitude in the formulas, such as a trickle of immigration: nothing near it is shifted.
  /// Returns false if one shift each cannot bring all the values into range.
  bool narrow_gaps(std::span<Entry> entries, double smallest_constant) const;
  /// For rates in extended range, where only the present value must fit a double.
  static void centre_present(Entry& entry);

  static constexpr double ceiling = 1e300;
  /// A shifted population cannot store what a greater rate adds.
  static constexpr double swamping_rate = 0x1p500, greatest_rate = 0x1p900;
  static constexpr std::int64_t greatest_shift = 1 << 16;

 private:
  [[nodiscard]] int first_depth() const { return range_ * 11 / 20; }
  int range_;  ///< in bits below 1
  double first_floor_;
};

}  // namespace refugia::solver
