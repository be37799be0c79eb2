// LU factors of the small matrices that every point needs by the dozen. At sizes 1 to 4, where the
// time goes, a library's general routine spends more on setting up than on arithmetic.
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

namespace refugia::analysis {

using Complex = std::complex<double>;

/// Within a factor of 1.5 of the modulus, without its square root.
inline double rough_size(double x) { return std::abs(x); }
inline double rough_size(Complex z) { return std::abs(z.real()) + std::abs(z.imag()); }

inline double reciprocal(double x) { return 1 / x; }
inline Complex reciprocal(Complex z) {
  const double square = std::norm(z);
  return square > 1e-290 && square < 1e290 ? std::conj(z) * (1 / square) : 1.0 / z;
}

template <class Scalar>
class SmallLu {
 public:
  /// Makes the matrix a zero one of this size.
  void clear(std::size_t size) {
    size_ = size;
    entries_.assign(size * size, Scalar{});
    swaps_.resize(size);
  }

  Scalar& operator()(std::size_t row, std::size_t column) { return entries_[row * size_ + column]; }

  /// False if the matrix is singular or not finite.
  bool factor() {
    auto& a = *this;
    for (std::size_t k = 0; k < size_; ++k) {
      std::size_t best = k;
      for (std::size_t i = k + 1; i < size_; ++i) {
        if (rough_size(a(i, k)) > rough_size(a(best, k))) best = i;
      }
      swaps_[k] = best;
      if (best != k) std::swap_ranges(&a(k, 0), &a(k, 0) + size_, &a(best, 0));
      if (!std::isnormal(rough_size(a(k, k)))) return false;
      a(k, k) = reciprocal(a(k, k));
      for (std::size_t i = k + 1; i < size_; ++i) {
        if (a(i, k) == Scalar{}) continue;
        const Scalar factor = a(i, k) *= a(k, k);
        for (std::size_t j = k + 1; j < size_; ++j) a(i, j) -= factor * a(k, j);
      }
    }
    return true;
  }

  /// Replaces the right-hand side by the solution.
  void solve(std::span<Scalar> x) const {
    for (std::size_t i = 0; i < size_; ++i) {
      std::swap(x[i], x[swaps_[i]]);
      Scalar sum = x[i];
      for (std::size_t j = 0; j < i; ++j) sum -= entries_[i * size_ + j] * x[j];
      x[i] = sum;
    }
    for (std::size_t i = size_; i-- > 0;) {
      Scalar sum = x[i];
      for (std::size_t j = i + 1; j < size_; ++j) sum -= entries_[i * size_ + j] * x[j];
      x[i] = sum * entries_[i * size_ + i];
    }
  }

  /// A positive multiple of the determinant that cannot overflow.
  [[nodiscard]] Scalar determinant_direction() const {
    Scalar product = 1;
    for (std::size_t k = 0; k < size_; ++k) {
      const Scalar inverse_pivot = entries_[k * size_ + k];
      product *= inverse_pivot * ((swaps_[k] == k ? 1 : -1) / rough_size(inverse_pivot));
    }
    return reciprocal(product);
  }

  [[nodiscard]] double log2_determinant_modulus() const {
    double sum = 0;
    for (std::size_t k = 0; k < size_; ++k) sum -= std::log2(std::abs(entries_[k * size_ + k]));
    return sum;
  }

 private:
  std::size_t size_ = 0;
  std::vector<Scalar> entries_;  ///< once factored, the diagonal holds the pivots' reciprocals
  std::vector<std::size_t> swaps_;
};

}  // namespace refugia::analysis
