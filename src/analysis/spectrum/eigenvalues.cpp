#include "analysis/spectrum/eigenvalues.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <random>

#include "formula/invariant.hpp"

namespace refugia::analysis {
namespace {

using Spectrum = std::vector<std::complex<double>>;

Spectrum spectrum_of_pair(double a, double b, double c, double d) {
  const double half = (a + d) / 2;
  const double discriminant = (a - d) * (a - d) / 4 + b * c;
  if (discriminant < 0) return {{half, std::sqrt(-discriminant)}};
  const double large = half + std::copysign(std::sqrt(discriminant), half);
  const double small = large == 0 ? 0 : (a * d - b * c) / large;
  return {std::max(large, small), std::min(large, small)};
}

Spectrum spectrum_of(const Eigen::MatrixXd& m) {
  if (m.rows() == 1) return {m(0, 0)};
  if (m.rows() == 2) return spectrum_of_pair(m(0, 0), m(0, 1), m(1, 0), m(1, 1));
  const Eigen::EigenSolver<Eigen::MatrixXd> solver(m, false);
  Spectrum values;
  if (solver.info() != Eigen::Success) return values;
  for (const std::complex<double> value : solver.eigenvalues()) {
    if (value.imag() >= 0) values.push_back(value);
  }
  std::ranges::sort(values, std::greater{}, [](auto value) { return value.real(); });
  return values;
}

/// Chebyshev points from 0 down to -1, with their barycentric weights.
struct ChebyshevGrid {
  explicit ChebyshevGrid(Eigen::Index degree) : points(degree + 1), weights(degree + 1) {
    for (Eigen::Index k = 0; k <= degree; ++k) {
      points[k] = (std::cos(std::numbers::pi * static_cast<double>(k) / degree) - 1) / 2;
      weights[k] = (k % 2 == 0 ? 1 : -1) * (k == 0 || k == degree ? 0.5 : 1);
    }
  }

  /// The value of each point's Lagrange polynomial at x.
  [[nodiscard]] std::vector<double> basis(double x) const {
    std::vector<double> values(points.size());
    double sum = 0;
    for (std::size_t k = 0; k < points.size(); ++k) {
      sum += values[k] = weights[k] / (x == points[k] ? 1e-100 : x - points[k]);
    }
    for (double& value : values) value /= sum;
    return values;
  }

  std::vector<double> points, weights;
};

Eigen::MatrixXd matrix_up_to_lag(const LinearSystem& system, double longest_lag) {
  const auto size = static_cast<Eigen::Index>(system.size);
  Eigen::MatrixXd matrix = Eigen::MatrixXd::Zero(size, size);
  for (const Coupling& c : system.couplings) {
    if (c.lag <= longest_lag) matrix(c.row, c.column) += c.value;
  }
  return matrix;
}

void orthonormalise(Eigen::MatrixXd& basis) {
  for (Eigen::Index j = 0; j < basis.cols(); ++j) {
    for (Eigen::Index k = 0; k < j; ++k)
      basis.col(j) -= basis.col(k).dot(basis.col(j)) * basis.col(k);
    basis.col(j).normalize();
  }
}

/// Subspace iteration with the resolvent at a point right of every eigenvalue, by Gershgorin's
/// bound for the symmetric part.
Eigen::MatrixXd least_damped_subspace(Eigen::MatrixXd matrix, Eigen::Index count) {
  double shift = -HUGE_VAL;
  for (Eigen::Index i = 0; i < matrix.rows(); ++i) {
    const double sum = (matrix.row(i).transpose() + matrix.col(i)).cwiseAbs().sum() / 2;
    shift = std::max(shift, matrix(i, i) + sum - std::abs(matrix(i, i)));
  }
  matrix.diagonal().array() -= shift + 1e-5 * matrix.cwiseAbs().maxCoeff();
  const Eigen::PartialPivLU<Eigen::MatrixXd> resolvent(matrix);
  std::minstd_rand random;  // NOLINT(cert-msc32-c,cert-msc51-cpp): results must be repeatable
  Eigen::MatrixXd basis(matrix.rows(), count);
  for (double& entry : basis.reshaped()) entry = static_cast<double>(random() % 2001) - 1000;
  for (int iteration = 0; iteration < 30; ++iteration) {
    basis = resolvent.solve(basis).eval();
    orthonormalise(basis);
  }
  return basis;
}

}  // namespace

Spectrum instant_spectrum(const LinearSystem& system, double longest_lag) {
  return spectrum_of(matrix_up_to_lag(system, longest_lag));
}

Spectrum hessenberg_spectrum(const std::vector<Spectrum>& columns) {
  const Eigen::Index size = std::ssize(columns);
  Eigen::MatrixXcd matrix = Eigen::MatrixXcd::Zero(size, size);
  for (Eigen::Index j = 0; j < size; ++j) {
    for (Eigen::Index i = 0; i < std::min(j + 2, size); ++i) matrix(i, j) = columns[j][i];
  }
  Eigen::ComplexSchur<Eigen::MatrixXcd> schur(size);
  if (schur.computeFromHessenberg(matrix, matrix, false).info() != Eigen::Success) return {};
  const Eigen::VectorXcd values = schur.matrixT().diagonal();
  return {values.begin(), values.end()};
}

LinearSystem slow_modes(const LinearSystem& system, std::size_t count) {
  REFUGIA_ASSERT(count <= system.size, "there are no more modes than states");
  const auto size = static_cast<Eigen::Index>(count);
  const Eigen::MatrixXd basis = least_damped_subspace(matrix_up_to_lag(system, 0), size);
  std::map<double, Eigen::MatrixXd> by_lag;
  for (const Coupling& c : system.couplings) {
    by_lag.try_emplace(c.lag, Eigen::MatrixXd::Zero(size, size)).first->second +=
        c.value * basis.row(c.row).transpose() * basis.row(c.column);
  }
  LinearSystem projected{count, {}};
  for (const auto& [lag, matrix] : by_lag) {
    for (std::size_t k = 0; k < count * count; ++k) {
      projected.couplings.push_back({k / count, k % count, lag, matrix(k / count, k % count)});
    }
  }
  return projected;
}

Spectrum collocation_spectrum(const LinearSystem& system, std::size_t order) {
  std::vector<double> span(system.size);
  for (const Coupling& c : system.couplings) span[c.column] = std::max(span[c.column], c.lag);
  const Eigen::Index lagged = std::ranges::count_if(span, [](double lag) { return lag > 0; });
  const auto states = static_cast<Eigen::Index>(system.size);
  const Eigen::Index degree = (static_cast<Eigen::Index>(order) - states) / std::max(lagged, 1L);
  if (degree < 2) return {};

  const ChebyshevGrid grid(degree);
  std::vector<Eigen::Index> history(system.size);
  const auto unknown = [&](std::size_t state, Eigen::Index node) {
    return node == 0 ? static_cast<Eigen::Index>(state) : history[state] + node - 1;
  };
  const Eigen::Index size = states + lagged * degree;
  Eigen::MatrixXd matrix = Eigen::MatrixXd::Zero(size, size);
  Eigen::Index next = states;
  for (std::size_t state = 0; state < system.size; ++state) {
    if (span[state] == 0) continue;
    history[state] = next;
    next += degree;
    for (Eigen::Index i = 1; i <= degree; ++i) {
      for (Eigen::Index j = 0; j <= degree; ++j) {
        if (i == j) continue;
        const double slope =
            grid.weights[j] / (grid.weights[i] * (grid.points[i] - grid.points[j]) * span[state]);
        matrix(unknown(state, i), unknown(state, j)) += slope;
        matrix(unknown(state, i), unknown(state, i)) -= slope;
      }
    }
  }
  for (const Coupling& c : system.couplings) {
    if (c.lag == 0) {
      matrix(c.row, c.column) += c.value;
      continue;
    }
    const std::vector<double> basis = grid.basis(-c.lag / span[c.column]);
    for (Eigen::Index k = 0; k <= degree; ++k) {
      matrix(c.row, unknown(c.column, k)) += c.value * basis[k];
    }
  }
  return spectrum_of(matrix);
}

}  // namespace refugia::analysis
