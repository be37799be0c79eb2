// LU factors of a large sparse matrix, by Eigen's SparseLU, which is slow to compile.
#pragma once

#include <complex>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

namespace refugia::analysis {

/// Up to this many states dense methods are as fast, and models of few species have fewer.
inline constexpr std::size_t most_dense_states = 48;

enum class Pivots : std::uint8_t {
  largest,          ///< for a matrix whose diagonal means nothing
  mostly_diagonal,  ///< unless that is small; this keeps the factors of a network sparse
  diagonal,         ///< unless that is 0
};

template <class Scalar>
class SparseLu {
 public:
  /// Entries in the same place add up.
  struct Entry {
    std::size_t row = 0, column = 0;
    Scalar value{};
  };

  SparseLu();
  ~SparseLu();
  SparseLu(const SparseLu&) = delete;
  SparseLu& operator=(const SparseLu&) = delete;

  /// False if the matrix is singular or not finite. It is faster if the entries have the same
  /// places as last time.
  bool factor(std::size_t size, std::span<const Entry> entries,
              Pivots pivots = Pivots::mostly_diagonal);

  /// These replace one or more right-hand sides, laid end to end, by the solutions.
  void solve(std::span<Scalar> sides) const;
  void solve_transposed(std::span<Scalar> sides) const;

  /// Their product is the determinant.
  [[nodiscard]] std::vector<Scalar> signed_pivots() const;
  /// Hager's estimate of the inverse's greatest row sum, which is seldom too low by a factor of 3.
  [[nodiscard]] double inverse_norm() const;
  /// The number of entries in the factors.
  [[nodiscard]] std::size_t fill() const;

 private:
  struct Factors;
  std::unique_ptr<Factors> factors_;
};

extern template class SparseLu<double>;
extern template class SparseLu<std::complex<double>>;

}  // namespace refugia::analysis
