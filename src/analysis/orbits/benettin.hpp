// Benettin's method: keeps a lane's tangents orthonormal, and records how much each has grown.
#pragma once

#include <vector>

#include "analysis/classify/orbit.hpp"
#include "solver/lane.hpp"

namespace refugia::analysis {

class Benettin {
 public:
  Benettin(std::size_t tangents, double start);

  [[nodiscard]] double next_due() const { return next_due_; }
  /// What is left out of the norm must have no effect on the rest. The dying must be, as their
  /// relative changes neither grow nor shrink.
  void renormalise(solver::Lane& lane, const StateSet& left_out);

  [[nodiscard]] const TangentGrowth& record() const { return record_; }

 private:
  void note(double time);

  std::vector<double> growth_;  ///< of each tangent's logarithm so far
  TangentGrowth record_;
  std::vector<std::vector<double>> basis_;
  double previous_, next_due_;
  double spacing_ = 0;  ///< the least time between entries of the record
};

}  // namespace refugia::analysis
