// M(z) = z I - sum of A_k exp(-z lag_k), which is singular at the characteristic roots.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "analysis/spectrum/roots.hpp"
#include "analysis/spectrum/small_lu.hpp"

namespace refugia::analysis {

class CharacteristicMatrix {
 public:
  /// The couplings are sorted by lag, and the system outlives this object.
  explicit CharacteristicMatrix(const LinearSystem& system);

  /// The greatest sum of the sizes of a row's couplings.
  [[nodiscard]] double scale() const { return scale_; }
  /// The distance over which M changes markedly near z.
  [[nodiscard]] double length_scale(Complex z) const;
  /// No root has a greater real part.
  [[nodiscard]] double right_bound() const;

  /// The root that Newton's method reaches from `seed`, if any.
  std::optional<Root> polish(Complex seed);

  /// How many roots lie well within `radius` of this one; 1 if that is not clear.
  long multiplicity(Complex root, double radius);

  /// The number of roots with real part above `line`, by the argument principle. Nothing if a root
  /// is on the line or the work allowed is spent. Adds points close to roots to `seeds`.
  std::optional<long> count_right_of(double line, std::vector<Complex>& seeds);

 private:
  [[nodiscard]] bool is_large() const;
  void weigh_couplings(double real_part);
  void assemble_at(Complex z);
  bool factor_at(Complex z);
  void bound_rows();
  void bound_inverse();
  [[nodiscard]] double predicted_turn(double step) const;
  void bound_change(double step, double chord);
  void balance_change();
  [[nodiscard]] double norm_of_change() const;
  double safe_step(double last_step, bool many_steps);
  [[nodiscard]] bool diagonal_dominates(Complex z) const;
  [[nodiscard]] double angle_in_tail(Complex z, Complex determinant) const;
  /// No root on the line or right of it has a greater imaginary part.
  double numerical_range_height();
  double angle_above_numerical_range(Complex z);

  const LinearSystem& system_;
  std::size_t size_;
  double scale_ = 0, longest_lag_ = 0;
  /// If X is below this in the Frobenius norm, det(I + X) turns by less than pi as X grows from 0.
  double margin_;
  double step_margin_;  ///< the greatest norm of X in one step of a count
  long evaluations_left_;
  SmallLu<Complex> lu_;

  struct Weighted {
    double on_line;  ///< value * exp(-Re z lag)
    Complex at_point;
  };
  struct Row {
    double diagonal = 0;  ///< the part without a lag
    double rest = 0;      ///< bounds the squared length of the rest of the row on the line
  };
  std::vector<Weighted> weighted_;
  std::vector<Row> rows_;
  std::vector<double> inverse_, product_;  ///< the moduli of the entries of two matrices
  std::vector<Complex> vector_, image_;
  std::vector<Complex> exact_inverse_;  ///< of M, for a large system only
};

}  // namespace refugia::analysis
