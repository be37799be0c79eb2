// The exponents that decide a solution's stability: the characteristic roots of an equilibrium,
// or the logarithms of the multipliers of a cycle or a map.
#pragma once

#include <functional>
#include <limits>

#include "continuation/diagram.hpp"
#include "continuation/linear/vector.hpp"

namespace refugia::continuation {

struct Exponents {
  /// The rightmost first, with both of a conjugate pair. A negative multiplier has imag = pi.
  ComplexVector values;
  /// If `complete`, none is lacking right of this.
  double floor = -std::numeric_limits<double>::infinity();
  double noise = 0;  ///< a real part below this has no known sign
  bool complete = true;

  /// The real part of the k-th, or the floor. It is continuous along a branch.
  [[nodiscard]] double real_part(std::size_t k) const {
    return k < values.size() ? std::max(values[k].real(), floor) : floor;
  }
  [[nodiscard]] std::size_t count_right_of(double line) const;
  void merge(const Exponents& other);
  void remove_nearest(Complex value);
  void sort();
};

inline Exponents unknown_exponents() { return {.values = {}, .complete = false}; }

/// Appends the value, and its conjugate unless it is real.
void add_with_conjugate(ComplexVector& values, Complex value);

/// Whether the exponent has a conjugate partner.
bool is_paired(Complex exponent, bool of_multiplier);

struct Spectrum {
  Exponents residents, invaders;
  /// For each absent population, the leading exponent of those that it feeds and is fed by.
  ComplexVector invasions{};

  /// Fills in the stability, the count of unstable exponents and the leading one.
  void describe(Sample& sample) const;
};

/// States that all feed each other, with the entries among them alone.
struct Block {
  std::vector<std::size_t> states;
  LinearSystem system;
};

/// Row or column i belongs to state i % width. The blocks' exponents are those of the whole.
std::vector<Block> blocks_of(const LinearSystem& system, std::size_t width);

/// Sets the invaders' part of a spectrum from their linear system.
void add_invaders(Spectrum& spectrum, const LinearSystem& system, std::size_t width,
                  const std::function<Exponents(const Block&)>& exponents_of);

}  // namespace refugia::continuation
