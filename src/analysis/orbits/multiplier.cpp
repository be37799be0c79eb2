#include "analysis/orbits/multiplier.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/QR>
#include <algorithm>
#include <numeric>
#include <utility>

namespace refugia::analysis {

namespace {

double dot_product(const std::vector<double>& a, const std::vector<double>& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

double norm(const std::vector<double>& a) { return std::sqrt(dot_product(a, a)); }

// The multiple of b that is nearest to a.
double ratio(const std::vector<double>& a, const std::vector<double>& b) {
  return dot_product(a, b) / dot_product(b, b);
}

void remove_part_along(const std::vector<double>& direction, std::vector<double>& vector) {
  const double along = ratio(vector, direction);
  for (std::size_t i = 0; i < vector.size(); ++i) vector[i] -= along * direction[i];
}

// The eigenvalue of largest modulus of a linear map, from the latest of its iterates v, Mv, ...
// The shortest recurrence that fits has the dominant eigenvalues as its roots, and no others.
std::optional<std::complex<double>> leading_multiplier(
    const std::vector<std::vector<double>>& iterates, double good_fit) {
  constexpr Eigen::Index longest = 14;
  const Eigen::Index size = iterates.back().size(), count = iterates.size();
  const auto iterate = [&](Eigen::Index back) {
    return Eigen::Map<const Eigen::VectorXd>(iterates[count - 1 - back].data(), size);
  };
  const Eigen::VectorXd latest = iterate(0);
  for (Eigen::Index order = 1; order <= std::min({longest, count - 1, size}); ++order) {
    Eigen::MatrixXd earlier(size, order);
    for (Eigen::Index j = 0; j < order; ++j) earlier.col(j) = iterate(j + 1);
    const Eigen::VectorXd weights = earlier.householderQr().solve(latest);
    if (!((earlier * weights - latest).norm() <= good_fit * latest.norm())) continue;
    if (order == 1) return weights[0];
    Eigen::MatrixXd companion = Eigen::MatrixXd::Zero(order, order);
    companion.row(0) = weights;
    companion.diagonal(-1).setOnes();
    const Eigen::VectorXcd roots =
        Eigen::EigenSolver<Eigen::MatrixXd>(companion, false).eigenvalues();
    // A root whose mode is too faint in the iterates may only be fitting their error.
    std::optional<std::complex<double>> leading;
    for (const std::complex<double> root : roots) {
      Eigen::VectorXcd mode = earlier.col(0);
      std::complex<double> coefficient = 1, at_root = 1;
      for (Eigen::Index j = 1; j < order; ++j) {  // the polynomial with this root divided out
        coefficient = coefficient * root - weights[j - 1];
        mode += coefficient * earlier.col(j);
        at_root = at_root * root + coefficient;
      }
      const double share =
          std::pow(std::abs(root), order) * mode.norm() / (std::abs(at_root) * latest.norm());
      if (share < std::clamp(10 * good_fit, 0.02, 0.3) ||
          (leading && std::abs(root) <= std::abs(*leading)))
        continue;
      leading = {root.real(), std::abs(root.imag())};
    }
    return leading;
  }
  return {};
}

}  // namespace

FloquetIteration::FloquetIteration(const Context& context, const Fate& cycle)
    : context_(context), period_(cycle.period), counted_(context.dimension()) {
  for (std::size_t i = 0; i < counted_.size(); ++i)
    counted_[i] = cycle.states[i].survival != Survival::dies;
}

// A forced cycle's tangent fades as a whole, and must stay at the scale of its tolerance.
void FloquetIteration::rescale(solver::Lane& lane, double factor) {
  lane.tangents().combine(0, std::vector{factor});
  for (std::vector<double>& iterate : iterates_) {
    for (double& sample : iterate) sample *= factor;
  }
}

// Samples a period apart iterate the monodromy operator. Their differences are free of the trivial
// mode to the accuracy of the values, which is better than that of the flow's direction.
bool FloquetIteration::advance(solver::Lane& lane) {
  const double when = previous_.empty() ? lane.time() : next_due_;
  next_due_ = when + period_;
  std::vector<double> samples, flow;
  lane.tangents().sample(0, when, counted_, samples);
  const double whole = norm(samples);
  if (lane.has_jumped() || !std::isfinite(whole)) return false;
  std::vector<double> before = std::exchange(previous_, samples), iterate = samples;
  if (!context_.forced) {
    if (before.empty()) return true;
    lane.tangents().sample(std::nullopt, when, counted_, flow);
    for (std::size_t i = 0; i < iterate.size(); ++i) iterate[i] -= before[i];
    for (auto* vector : {&iterate, &samples, &before}) remove_part_along(flow, *vector);
  }
  iterates_.push_back(iterate);
  if (iterates_.size() == 1) return true;

  constexpr double least_noise = 3e-6;  // tangents are integrated less exactly than states
  const double doubt = std::max(2 * context_.noise(), least_noise) * whole / norm(iterate);
  const auto estimate = leading_multiplier(iterates_, std::max(doubt, 3e-5));
  // One above 1 overturns the cycle, so it must show in the iterates themselves.
  const auto is_credible = [&](std::complex<double> value) {
    return std::abs(value) < 1.01 || norm(iterate) > 10 * norm(iterates_[1]);
  };
  constexpr double too_faint = 0.03;
  if (estimate && doubt < too_faint && is_credible(*estimate)) {
    const double error = (estimate_ ? std::abs(*estimate - *estimate_) : 1) + doubt / 10;
    if (error < least_error_) least_error_ = error, multiplier_ = estimate;
    estimate_ = estimate;
  }
  if (least_error_ < 3e-4) return false;
  if (doubt >= too_faint) {
    // The differences also vanish for a multiplier near 1, which leaves the samples themselves.
    const bool neutral = norm(samples) > 0.02 * whole;
    const double last_ratio =
        neutral ? ratio(samples, before) : ratio(iterate, iterates_.end()[-2]);
    if (!multiplier_ && is_credible(last_ratio)) multiplier_ = last_ratio;
    return false;
  }
  if (context_.forced) rescale(lane, 1 / whole);
  if (iterates_.size() < most_periods) return true;
  if (!is_confirmed()) multiplier_.reset();
  return false;
}

}  // namespace refugia::analysis
