#include "analysis/multiplier.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/QR>
#include <algorithm>

namespace refugia::analysis {

// The shortest recurrence that fits has the dominant eigenvalues as its roots, and no others.
std::optional<std::complex<double>> leading_multiplier(
    const std::vector<std::vector<double>>& iterates) {
  constexpr Eigen::Index longest = 8;
  constexpr double good_fit = 2e-4;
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

}  // namespace refugia::analysis
