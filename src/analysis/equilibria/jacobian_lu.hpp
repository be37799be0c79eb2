// LU factors of a model's Jacobian: dense for a few states, and sparse for many.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "analysis/spectrum/small_lu.hpp"
#include "analysis/spectrum/sparse_lu.hpp"

namespace refugia::analysis {

class JacobianLu {
 public:
  /// Makes the matrix a zero one of this size.
  void clear(std::size_t size) {
    size_ = size;
    is_sparse() ? entries_.clear() : dense_.clear(size);
  }
  void add(std::size_t row, std::size_t column, double value) {
    if (is_sparse()) return entries_.push_back({row, column, value});
    dense_(row, column) += value;
  }

  /// False if the matrix is singular or not finite.
  bool factor() { return is_sparse() ? sparse_.factor(size_, entries_) : dense_.factor(); }
  /// Replaces the right-hand side by the solution.
  void solve(std::span<double> x) const { is_sparse() ? sparse_.solve(x) : dense_.solve(x); }

  [[nodiscard]] bool has_negative_determinant() const;
  /// How far an entry of the solution can move if each of the right-hand side moves by its
  /// `errors`.
  [[nodiscard]] double greatest_effect(std::span<const double> errors) const;

 private:
  [[nodiscard]] bool is_sparse() const { return size_ > most_dense_states; }

  std::size_t size_ = 0;
  SmallLu<double> dense_;
  std::vector<SparseLu<double>::Entry> entries_;
  SparseLu<double> sparse_;
};

}  // namespace refugia::analysis
