#include "analysis/spectrum/eigenvalues.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>
#include <numbers>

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

}  // namespace

Spectrum instant_spectrum(const LinearSystem& system, double longest_lag) {
  const auto size = static_cast<Eigen::Index>(system.size);
  Eigen::MatrixXd matrix = Eigen::MatrixXd::Zero(size, size);
  for (const Coupling& c : system.couplings) {
    if (c.lag <= longest_lag) matrix(c.row, c.column) += c.value;
  }
  return spectrum_of(matrix);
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
