// Lyapunov exponents from the growth of a lane's tangents, which it keeps orthonormal.
#pragma once

#include <vector>

#include "analysis/orbits/orbit_recorder.hpp"

namespace refugia::analysis {

class Exponents {
 public:
  struct Estimate {
    double value = missing;
    double error = missing;  ///< the standard error, from ten batches
    double duration = 0;
  };

  Exponents(std::size_t count, double start);

  [[nodiscard]] double next_due() const { return next_due_; }
  /// The dying are left out of the norm: their relative changes neither grow nor shrink.
  void renormalise(solver::Lane& lane, const StateSet& dying);

  /// From the given share of the way through the record to its end.
  [[nodiscard]] Estimate estimate(std::size_t exponent, double from_share = 0.1) const;

 private:
  void note(double time);

  std::vector<double> growth_;  ///< of each tangent's logarithm so far
  std::vector<double> times_;
  std::vector<std::vector<double>> growths_;  ///< at those times
  std::vector<std::vector<double>> basis_;
  double previous_, next_due_, spacing_ = 0;
};

}  // namespace refugia::analysis
