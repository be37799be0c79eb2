// log det M is followed up the line. With M(z + i h) = M(z) (I + X), it changes by tr X to within
// about |X|^2 in the Frobenius norm. So while |X| < 1, the slope of the step before predicts the
// next to well within half a turn, even if a thousand roots make it turn several times.
#include "analysis/spectrum/sparse_count.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

namespace refugia::analysis {
namespace {

/// The greatest |X| in a step. It could be 1, but is only estimated.
constexpr double greatest_change = 0.6;
/// The estimate comes from this many random vectors, drawn anew at each point.
constexpr std::size_t norm_samples = 4;
/// A step is halved if the estimate at its far end allows only this share of it,
constexpr double least_share_from_far_end = 0.25;
/// or if log det M misses the prediction by more than this. A root that is passed adds pi.
constexpr double greatest_misprediction = 1.2;

Complex sum_of_logarithms(const std::vector<Complex>& values) {
  Complex sum = 0;
  for (const Complex value : values) sum += Complex(std::log(std::abs(value)), std::arg(value));
  return sum;
}

/// How far a step along one line may go.
class StepBound {
 public:
  // If B bounds the entries of dM/dz and c holds its column sums, then by the Cauchy-Schwarz
  // inequality |X| <= h |inverse(M) W|, where the diagonal matrix W holds the roots of B c.
  StepBound(const LinearSystem& system, double line) {
    const double own = system.is_map ? std::exp(line) : 1;
    const auto slope = [&](const Coupling& c) {
      return c.lag * std::abs(c.value) * std::exp(-line * c.lag);
    };
    std::vector<double> columns(system.size, own), bends(system.size, system.is_map ? own : 0);
    for (const Coupling& c : system.couplings) {
      columns[c.column] += slope(c);
      bends[c.row] += c.lag * slope(c);
    }
    for (const double sum : columns) weights_.push_back(own * sum);
    for (const Coupling& c : system.couplings) weights_[c.row] += slope(c) * columns[c.column];
    for (std::size_t i = 0; i < system.size; ++i) {
      weights_[i] = std::sqrt(weights_[i]);
      curvature_ = std::hypot(curvature_, bends[i] / weights_[i]);
    }
  }

  /// From the point that was last factored.
  double longest_step(SparseCharacteristic& matrix) const {
    std::vector<Complex> sides = matrix.random_phases(norm_samples * weights_.size());
    for (std::size_t k = 0; k < sides.size(); ++k) sides[k] *= weights_[k % weights_.size()];
    matrix.solve(sides);
    double square = 0;
    for (const Complex entry : sides) square += std::norm(entry) / norm_samples;
    return greatest_change / std::sqrt(square + std::sqrt(square) * curvature_);
  }

 private:
  std::vector<double> weights_;
  double curvature_ = 0;  ///< times h^2 |inverse(M) W|, bounds what tr X has beyond its linear part
};

/// The change in the argument of det M from the real axis to `line + i top`.
std::optional<double> turn_along(SparseCharacteristic& matrix, double line, double top) {
  const StepBound bound(matrix.system(), line);
  if (!matrix.factor_at(line)) return std::nullopt;
  Complex level = sum_of_logarithms(matrix.factors().signed_pivots()), slope = 0;
  // The first step has no slope to go by, and |tr X| can be the root of the size times |X|.
  double step = bound.longest_step(matrix) / std::sqrt(static_cast<double>(matrix.system().size));
  double turn = 0;
  for (double height = 0; height < top;) {
    const double next = std::min(height + step, top);
    step = next - height;
    if (!(step > 0) || !matrix.factor_at({line, next})) return std::nullopt;
    const Complex next_level = sum_of_logarithms(matrix.factors().signed_pivots());
    Complex miss = next_level - level - slope * step;
    miss.imag(std::remainder(miss.imag(), 2 * std::numbers::pi));
    const double longest = bound.longest_step(matrix);
    if (!(std::abs(miss) < greatest_misprediction && longest > least_share_from_far_end * step)) {
      step /= 2;
      continue;
    }
    slope += miss / step;
    turn += slope.imag() * step;
    level = next_level;
    height = next;
    step = std::min(longest, 2 * step);
  }
  return turn;
}

}  // namespace

std::optional<long> count_roots_right_of(SparseCharacteristic& matrix, double line) {
  const double top = matrix.height(line);
  const std::optional<double> turn = turn_along(matrix, line, top);
  if (!turn) return std::nullopt;
  // Far to the right a map's determinant is exp(size z).
  double turn_without_roots = std::numbers::pi * static_cast<double>(matrix.system().size);
  if (!matrix.system().is_map) {
    // Above the numerical range no pivot leaves the upper half-plane on the way to the far right.
    if (!matrix.factor_at({line, top}, Pivots::diagonal)) return std::nullopt;
    turn_without_roots = sum_of_logarithms(matrix.factors().signed_pivots()).imag();
  }
  return std::lround((turn_without_roots - *turn) / std::numbers::pi);
}

}  // namespace refugia::analysis
