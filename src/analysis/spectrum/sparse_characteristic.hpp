// The characteristic matrix of a large system, M(z) = z I - sum of A_k exp(-z lag_k), of which only
// sparse factors are held. For a map, exp(z) I takes the place of z I.
#pragma once

#include <cstddef>
#include <optional>
#include <random>
#include <span>
#include <vector>

#include "analysis/spectrum/roots.hpp"
#include "analysis/spectrum/small_lu.hpp"
#include "analysis/spectrum/sparse_lu.hpp"

namespace refugia::analysis {

class SparseCharacteristic {
 public:
  /// The couplings are distinct and sorted by lag, and the system outlives this object.
  explicit SparseCharacteristic(const LinearSystem& system);

  [[nodiscard]] const LinearSystem& system() const { return system_; }
  /// The greatest sum of the sizes of a row's couplings.
  [[nodiscard]] double scale() const { return scale_; }
  /// The lag, or generation, over which M curves; 0 if it is linear in z.
  [[nodiscard]] double longest_time() const;
  /// The distance over which M changes markedly near z.
  [[nodiscard]] double length_scale(Complex z) const;
  /// How far rounding moves a well-conditioned root near z.
  [[nodiscard]] double rounding(Complex z) const;
  /// No root has a greater real part.
  [[nodiscard]] double right_bound() const;
  /// No root on the line or right of it has a greater imaginary part. For a map it is pi.
  [[nodiscard]] double height(double line) const;
  /// Whether the work allowed is spent: some seconds for a thousand states.
  [[nodiscard]] bool is_exhausted() const { return work_left_ <= 0; }

  /// False if M is singular or not finite there, or the work is spent.
  bool factor_at(Complex z, Pivots pivots = Pivots::mostly_diagonal);
  [[nodiscard]] const SparseLu<Complex>& factors() const { return lu_; }
  /// Replaces right-hand sides by the solutions, at the point that was last factored.
  void solve(std::span<Complex> sides);
  /// Of independent entries of modulus 1; the same in every run.
  std::vector<Complex> random_phases(std::size_t count);

  struct Estimate {
    Complex root;
    double distance;  ///< from the point at which M was linearised
  };
  /// Of the roots around z, the nearest first, from this many steps of Arnoldi's method.
  std::vector<Estimate> roots_around(Complex z, std::size_t steps);
  /// The root that Newton's method reaches from `seed`, if any.
  std::optional<Root> polish(Complex seed);

 private:
  /// The inverse of M times its derivative. An eigenvalue t of that stands for a root near z - 1/t.
  std::vector<Complex> apply_quotient(std::span<const Complex> vector);
  /// Where a step of -1/t leads, which for a map is a step in exp(z).
  [[nodiscard]] Complex moved(Complex z, Complex step) const;

  const LinearSystem& system_;
  double scale_ = 0, longest_lag_;
  double work_left_;
  Complex diagonal_slope_;
  std::vector<SparseLu<Complex>::Entry> entries_;  ///< one for each coupling, then the diagonal
  SparseLu<Complex> lu_;
  std::minstd_rand random_;  // NOLINT(cert-msc32-c,cert-msc51-cpp): results must be repeatable
};

}  // namespace refugia::analysis
