#include "analysis/multiplier.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/QR>
#include <algorithm>
#include <numeric>

namespace refugia::analysis {

namespace {

double dot_product(const std::vector<double>& a, const std::vector<double>& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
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
    const auto root =
        std::ranges::max(roots, {}, [](std::complex<double> z) { return std::abs(z); });
    return std::complex<double>(root.real(), std::abs(root.imag()));
  }
  return {};
}

}  // namespace

FloquetIteration::FloquetIteration(const Inquiry& inquiry, const Fate& cycle)
    : inquiry_(inquiry), period_(cycle.period), counted_(inquiry.dimension()) {
  for (std::size_t i = 0; i < counted_.size(); ++i)
    counted_[i] = cycle.states[i].survival != Survival::dies;
}

// Taken once a period and across the flow, the samples iterate the return map's derivative.
bool FloquetIteration::advance(solver::Lane& lane) {
  const double when = iterates_.empty() ? lane.time() : next_due_;
  next_due_ = when + period_;
  std::vector<double>& samples = iterates_.emplace_back();
  lane.sample_tangent(0, when, counted_, samples);
  const double whole = std::sqrt(dot_product(samples, samples));
  if (lane.has_jumped() || !std::isfinite(whole)) return false;
  if (!inquiry_.forced) {
    lane.sample_tangent(std::nullopt, when, counted_, flow_);
    const double along = dot_product(samples, flow_) / dot_product(flow_, flow_);
    for (std::size_t i = 0; i < samples.size(); ++i) samples[i] -= along * flow_[i];
  }
  if (iterates_.size() == 1) return true;

  const auto estimate =
      leading_multiplier(iterates_, std::clamp(30 * inquiry_.noise(), 1e-6, 2e-4));
  // What is left across the flow has sunk towards the error of the flow's own direction.
  if (std::sqrt(dot_product(samples, samples)) < 300 * inquiry_.noise() * whole) {
    const std::vector<double>& before = iterates_.end()[-2];
    const double ratio = dot_product(samples, before) / dot_product(before, before);
    multiplier_ = estimate_.value_or(estimate.value_or(ratio));
    return false;
  }
  if (estimate && estimate_ &&
      std::abs(*estimate - *estimate_) < 1e-4 + 3e-4 * std::abs(*estimate)) {
    multiplier_ = estimate;
    return false;
  }
  estimate_ = estimate;
  // A forced cycle's tangent fades as a whole, and must stay at the scale of its tolerance.
  if (inquiry_.forced) {
    lane.combine_tangents(0, std::vector{1 / whole});
    for (std::vector<double>& earlier : iterates_) {
      for (double& sample : earlier) sample /= whole;
    }
  }
  return iterates_.size() <= most_periods;
}

}  // namespace refugia::analysis
