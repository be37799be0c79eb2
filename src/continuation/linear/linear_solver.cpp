#include "continuation/linear/linear_solver.hpp"

#include <Eigen/LU>
#include <utility>

#include "analysis/spectrum/sparse_lu.hpp"

namespace refugia::continuation {

struct LinearSolver::Factors {
  static constexpr std::size_t most_dense = 100;

  Vector row_scales;
  Eigen::PartialPivLU<Eigen::MatrixXd> dense;
  analysis::SparseLu<double> sparse;

  [[nodiscard]] Eigen::Index size() const { return std::ssize(row_scales); }
  [[nodiscard]] bool is_dense() const { return row_scales.size() <= most_dense; }
  void scale(Vector& values) const {
    for (std::size_t i = 0; i < values.size(); ++i) values[i] *= row_scales[i];
  }

  bool factor_dense(const Entries& entries) {
    Eigen::MatrixXd matrix = Eigen::MatrixXd::Zero(size(), size());
    for (const Entry& e : entries) matrix(e.row, e.column) += e.value * row_scales[e.row];
    dense.compute(matrix);
    return (dense.matrixLU().diagonal().array() != 0).all();
  }

  bool factor_sparse(const Entries& entries) {
    std::vector<analysis::SparseLu<double>::Entry> scaled;
    scaled.reserve(entries.size());
    for (const Entry& e : entries) scaled.push_back({e.row, e.column, e.value * row_scales[e.row]});
    return sparse.factor(row_scales.size(), scaled, analysis::Pivots::largest);
  }
};

LinearSolver::LinearSolver() : factors_(std::make_unique<Factors>()) {}
LinearSolver::~LinearSolver() = default;

// Rows are scaled by their sums, which removes the unit of time. The full rows at the end are made
// smaller still, as one that became an early pivot would fill the factors.
bool LinearSolver::factor(std::size_t size, const Entries& entries) {
  Vector& scales = factors_->row_scales;
  scales.assign(size, 0);
  std::vector<std::size_t> counts(size);
  for (const Entry& e : entries) {
    scales[e.row] += std::abs(e.value);
    ++counts[e.row];
  }
  for (std::size_t row = 0; row < size; ++row) {
    if (!std::isnormal(scales[row])) return false;
    const bool is_full = !factors_->is_dense() && row + 4 > size && counts[row] > size / 8;
    scales[row] = (is_full ? 1e-4 : 1) / scales[row];
  }
  return factors_->is_dense() ? factors_->factor_dense(entries) : factors_->factor_sparse(entries);
}

Vector LinearSolver::solve(Vector right_side) const {
  factors_->scale(right_side);
  if (factors_->is_dense()) {
    const Eigen::VectorXd given = Eigen::VectorXd::Map(right_side.data(), factors_->size());
    const Eigen::VectorXd solution = factors_->dense.solve(given);
    return {solution.begin(), solution.end()};
  }
  factors_->sparse.solve(right_side);
  return right_side;
}

Vector LinearSolver::solve_transposed(Vector right_side) const {
  if (factors_->is_dense()) {
    const Eigen::VectorXd given = Eigen::VectorXd::Map(right_side.data(), factors_->size());
    const Eigen::VectorXd solution = factors_->dense.transpose().solve(given);
    right_side.assign(solution.begin(), solution.end());
  } else {
    factors_->sparse.solve_transposed(right_side);
  }
  factors_->scale(right_side);
  return right_side;
}

std::optional<NullVectors> bordered_null_vectors(std::size_t size, Entries entries,
                                                 const NullVectors& near) {
  for (std::size_t i = 0; i < size; ++i) {
    entries.push_back({i, size, 0, near.left[i]});
    entries.push_back({size, i, 0, near.right[i]});
  }
  LinearSolver solver;
  if (!solver.factor(size + 1, entries)) return std::nullopt;
  const Vector last = unit_vector(size + 1, size);
  NullVectors found{solver.solve(last), solver.solve_transposed(last)};
  if (!is_finite(found.right) || !is_finite(found.left)) return std::nullopt;
  found.defect = found.right.back();
  found.right.pop_back();
  found.left.pop_back();
  return found;
}

std::optional<NullVectors> null_vectors(std::size_t size, const Entries& entries) {
  std::optional<NullVectors> found = NullVectors{generic_vector(size), generic_vector(size)};
  for (int pass = 0; pass < 2 && found; ++pass) {
    found = bordered_null_vectors(size, entries, *found);
    if (found) found = NullVectors{normalised(found->right), normalised(found->left)};
  }
  return found;
}

}  // namespace refugia::continuation
