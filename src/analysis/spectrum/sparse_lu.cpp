#include "analysis/spectrum/sparse_lu.hpp"

#include <Eigen/OrderingMethods>
#include <Eigen/SparseLU>
#include <algorithm>
#include <cmath>
#include <utility>

namespace refugia::analysis {
namespace {

using Permutation = Eigen::PermutationMatrix<Eigen::Dynamic, Eigen::Dynamic, int>;

/// The matrix is put in order beforehand, as the best order depends on the pivots.
struct GivenOrder {
  template <class Matrix>
  void operator()(const Matrix& matrix, Permutation& order) const {
    order.setIdentity(matrix.cols());
  }
};

/// A diagonal pivot may be this share of its column's largest entry.
double pivot_threshold(Pivots pivots) {
  return pivots == Pivots::largest ? 1 : pivots == Pivots::mostly_diagonal ? 0.1 : 0;
}

}  // namespace

template <class Scalar>
struct SparseLu<Scalar>::Factors : Eigen::SparseLU<Eigen::SparseMatrix<Scalar>, GivenOrder> {
  using Sides = Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic>;

  [[nodiscard]] bool fits(std::size_t size, std::span<const Entry> entries, bool symmetric) const {
    const auto same_place = [](const Entry& a, const Entry& b) {
      return a.row == b.row && a.column == b.column;
    };
    return std::cmp_equal(size, matrix.rows()) && symmetric == is_order_symmetric &&
           std::ranges::equal(entries, places, same_place);
  }

  void lay_out(int size) {
    std::vector<Eigen::Triplet<Scalar>> triplets;
    triplets.reserve(places.size() + size);
    for (const Entry& e : places)
      triplets.emplace_back(row_order.indices()[e.row], column_order.indices()[e.column], 1);
    // The minimum degree ordering takes a row with no diagonal entry for a dense one.
    for (int i = 0; is_order_symmetric && i < size; ++i) triplets.emplace_back(i, i, 1);
    matrix.resize(size, size);
    matrix.setFromTriplets(triplets.begin(), triplets.end());
  }

  void analyse(int size, std::span<const Entry> entries, bool symmetric) {
    places.assign(entries.begin(), entries.end());
    is_order_symmetric = symmetric;
    row_order.setIdentity(size);
    column_order.setIdentity(size);
    lay_out(size);
    if (symmetric) {
      Permutation elimination;
      Eigen::AMDOrdering<int>()(matrix, elimination);
      row_order = column_order = elimination.inverse();
    } else {
      Eigen::COLAMDOrdering<int>()(matrix, column_order);
    }
    lay_out(size);
    slots.clear();
    for (const Entry& e : places) {
      slots.push_back(
          &matrix.coeffRef(row_order.indices()[e.row], column_order.indices()[e.column]));
    }
    this->analyzePattern(matrix);
  }

  [[nodiscard]] Eigen::Map<Sides> as_matrix(std::span<Scalar> sides) const {
    return {sides.data(), matrix.rows(), std::ssize(sides) / matrix.rows()};
  }

  // Eigen keeps the pivots on the diagonal of L, and hands out only their product.
  [[nodiscard]] std::vector<Scalar> signed_pivots() const {
    std::vector<Scalar> pivots(matrix.cols());
    for (Eigen::Index j = 0; j < matrix.cols(); ++j) {
      typename Factors::SCMatrix::InnerIterator entry(this->m_Lstore, j);
      while (entry.index() != j) ++entry;
      pivots[j] = entry.value();
    }
    if (this->m_detPermR * this->m_detPermC * row_order.determinant() < 0) pivots[0] *= -1;
    if (column_order.determinant() < 0) pivots[0] *= -1;
    return pivots;
  }

  [[nodiscard]] std::size_t fill() const { return this->m_nnzL + this->m_nnzU; }

  Eigen::SparseMatrix<Scalar> matrix;
  Permutation row_order, column_order;
  bool is_order_symmetric = false;
  std::vector<Entry> places;
  std::vector<Scalar*> slots;  ///< in `matrix`, of each entry
};

template <class Scalar>
SparseLu<Scalar>::SparseLu() = default;
template <class Scalar>
SparseLu<Scalar>::~SparseLu() = default;

template <class Scalar>
bool SparseLu<Scalar>::factor(std::size_t size, std::span<const Entry> entries, Pivots pivots) {
  if (!factors_) factors_ = std::make_unique<Factors>();
  Factors& f = *factors_;
  const bool symmetric = pivots != Pivots::largest;
  if (!f.fits(size, entries, symmetric)) f.analyse(static_cast<int>(size), entries, symmetric);
  f.matrix.coeffs().setZero();
  for (std::size_t k = 0; k < entries.size(); ++k) *f.slots[k] += entries[k].value;
  if (!f.matrix.coeffs().allFinite()) return false;
  f.setPivotThreshold(pivot_threshold(pivots));
  f.factorize(f.matrix);
  return f.info() == Eigen::Success;
}

template <class Scalar>
void SparseLu<Scalar>::solve(std::span<Scalar> sides) const {
  const typename Factors::Sides given = factors_->row_order * factors_->as_matrix(sides);
  const typename Factors::Sides solution = factors_->solve(given);
  factors_->as_matrix(sides) = factors_->column_order.transpose() * solution;
}

template <class Scalar>
void SparseLu<Scalar>::solve_transposed(std::span<Scalar> sides) const {
  const typename Factors::Sides given = factors_->column_order * factors_->as_matrix(sides);
  const typename Factors::Sides solution = factors_->transpose().solve(given);
  factors_->as_matrix(sides) = factors_->row_order.transpose() * solution;
}

template <class Scalar>
std::vector<Scalar> SparseLu<Scalar>::signed_pivots() const {
  return factors_->signed_pivots();
}

// The signs of one row of the inverse are the right side that shows its sum. The solution's
// largest entry then names a row whose sum is no less.
template <class Scalar>
double SparseLu<Scalar>::inverse_norm() const {
  constexpr int rounds = 3;
  std::vector<Scalar> x(factors_->matrix.rows());
  for (std::size_t i = 0; i < x.size(); ++i) x[i] = std::cos(static_cast<double>(i * i));
  for (int round = 0;; ++round) {
    solve(x);
    const auto row = std::ranges::max_element(x, {}, [](Scalar v) { return std::abs(v); });
    if (round == rounds || !std::isfinite(std::abs(*row))) return std::abs(*row);
    std::ranges::fill(x, 0);
    *row = 1;
    solve_transposed(x);
    for (Scalar& v : x) v = v == 0.0 ? 1 : std::abs(v) / v;
  }
}

template <class Scalar>
std::size_t SparseLu<Scalar>::fill() const {
  return factors_->fill();
}

template class SparseLu<double>;
template class SparseLu<std::complex<double>>;

}  // namespace refugia::analysis
