#include "run/search/evolution.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <numbers>

#include "study/random.hpp"

namespace refugia::run::search {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

VectorXd as_vector(std::span<const double> values) {
  return Eigen::Map<const VectorXd>(values.data(), static_cast<Eigen::Index>(values.size()));
}

/// The tutorial's default weights and learning rates.
struct LearningRates {
  LearningRates(double n, std::size_t population)
      : weights(static_cast<Eigen::Index>(std::max<std::size_t>(population / 2, 1))) {
    for (Eigen::Index i = 0; i < weights.size(); ++i)
      weights[i] =
          std::log((static_cast<double>(weights.size()) + 0.5) / static_cast<double>(i + 1));
    weights /= weights.sum();
    mass = 1 / weights.squaredNorm();
    step_path = (mass + 2) / (n + mass + 5);
    damping = 1 + step_path + 2 * std::max(0.0, std::sqrt((mass - 1) / (n + 1)) - 1);
    covariance_path = (4 + mass / n) / (n + 4 + 2 * mass / n);
    rank_one = 2 / ((n + 1.3) * (n + 1.3) + mass);
    rank_mu = std::min(1 - rank_one, 2 * (mass - 2 + 1 / mass) / ((n + 2) * (n + 2) + mass));
  }

  VectorXd weights;
  double mass, step_path, damping, covariance_path, rank_one, rank_mu;
};

}  // namespace

double RandomStream::uniform() {
  return study::uniform_pair(seed_, study::Purpose::search, stream_, drawn_++)[0];
}

double RandomStream::log_uniform(double low, double high) {
  return low * std::pow(high / low, uniform());
}

double RandomStream::normal() {
  const auto [radial, angular] =
      study::uniform_pair(seed_, study::Purpose::search, stream_, drawn_++);
  return std::sqrt(-2 * std::log(radial)) * std::cos(2 * std::numbers::pi * angular);
}

Evolution::Evolution(std::span<const double> start, double step, RandomStream random)
    : random_(random),
      mean_(as_vector(start)),
      step_path_(VectorXd::Zero(mean_.size())),
      covariance_path_(step_path_),
      covariance_(MatrixXd::Identity(mean_.size(), mean_.size())),
      factor_(covariance_),
      step_(step) {}

Shares Evolution::draw() {
  VectorXd noise(mean_.size());
  for (double& value : noise) value = random_.normal();
  const VectorXd offspring = mean_ + step_ * factor_.lazyProduct(noise);
  Shares shares(offspring.begin(), offspring.end());
  for (double& share : shares) share = std::abs(std::remainder(share, 2.0));
  return shares;
}

void Evolution::select(std::span<const Shares> ranked) {
  const auto n = static_cast<double>(mean_.size());
  const LearningRates rates(n, ranked.size());
  const double usual_length = std::sqrt(n) * (1 - 1 / (4 * n) + 1 / (21 * n * n));
  VectorXd move = VectorXd::Zero(mean_.size()), whitened_move = move;
  covariance_ *= 1 - rates.rank_one - rates.rank_mu;
  for (Eigen::Index i = 0; i < rates.weights.size(); ++i) {
    VectorXd step = (as_vector(ranked[i]) - mean_) / step_;
    const VectorXd whitened = factor_.triangularView<Eigen::Lower>().solve(step);
    // Mirroring can make a step far longer than any that is drawn.
    const double shortening = std::min(1.0, (usual_length + 2) / whitened.norm());
    step *= shortening;
    move += rates.weights[i] * step;
    whitened_move += rates.weights[i] * shortening * whitened;
    covariance_ += rates.rank_mu * rates.weights[i] * step.lazyProduct(step.transpose());
  }
  const auto accumulate = [&](VectorXd& path, double rate, const VectorXd& latest) {
    path = (1 - rate) * path + std::sqrt(rate * (2 - rate) * rates.mass) * latest;
  };
  accumulate(step_path_, rates.step_path, whitened_move);
  accumulate(covariance_path_, rates.covariance_path, move);
  covariance_ += rates.rank_one * covariance_path_.lazyProduct(covariance_path_.transpose());
  if (const Eigen::LLT<MatrixXd> cholesky(covariance_); cholesky.info() == Eigen::Success)
    factor_ = cholesky.matrixL();
  mean_ += step_ * move;
  step_ *= std::exp(rates.step_path / rates.damping * (step_path_.norm() / usual_length - 1));
  step_ /= std::max(1.0, 2 * spread());  // wider than the cube, selection tells nothing
}

double Evolution::spread() const { return step_ * std::sqrt(covariance_.diagonal().maxCoeff()); }

}  // namespace refugia::run::search
