// CMA-ES in the unit cube (Hansen 2016, "The CMA evolution strategy: a tutorial"), with a Cholesky
// factor in place of the symmetric root of the covariance.
#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <span>
#include <vector>

#include "run/search/space.hpp"

namespace refugia::run::search {

/// Random numbers as a pure function of the seed, the stream and their place in it.
class RandomStream {
 public:
  RandomStream(std::uint64_t seed, std::uint64_t stream) : seed_(seed), stream_(stream) {}

  double uniform();
  double log_uniform(double low, double high);
  double normal();

 private:
  std::uint64_t seed_, stream_;
  std::size_t drawn_ = 0;
};

class Evolution {
 public:
  Evolution(std::span<const double> start, double step, RandomStream random);

  /// An offspring, mirrored into the cube.
  Shares draw();
  /// Takes a generation, the best first.
  void select(std::span<const Shares> ranked);
  /// The greatest standard deviation along an axis.
  [[nodiscard]] double spread() const;

 private:
  RandomStream random_;
  Eigen::VectorXd mean_, step_path_, covariance_path_;
  Eigen::MatrixXd covariance_, factor_;
  double step_;
};

}  // namespace refugia::run::search
