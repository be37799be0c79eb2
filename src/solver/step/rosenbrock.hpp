// Steps for stiff members, one lane at a time.
#pragma once

#include <memory>

#include "solver/track.hpp"

namespace refugia::solver {

/// RODAS of Hairer and Wanner: linearly implicit, stiffly accurate, of order 4(3).
/// It leaves in the rows what SimdRoutines::attempt does, for the step that has been planned.
class Rosenbrock {
 public:
  explicit Rosenbrock(const CompiledSystem& system);
  ~Rosenbrock();
  Rosenbrock(const Rosenbrock&) = delete;
  Rosenbrock& operator=(const Rosenbrock&) = delete;

  void attempt(Track& track);

 private:
  class Implementation;
  std::unique_ptr<Implementation> implementation_;
};

}  // namespace refugia::solver
