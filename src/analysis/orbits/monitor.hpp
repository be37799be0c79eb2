// Follows one member until the evidence shows what becomes of it.
#pragma once

#include <memory>
#include <span>

#include "analysis/context.hpp"
#include "analysis/equilibria/equilibria.hpp"
#include "analysis/fate.hpp"
#include "analysis/orbits/orbit_end.hpp"
#include "solver/lane.hpp"

namespace refugia::analysis {

class Monitor {
 public:
  enum class Next { go_on, done, add_tangents };

  struct Task {
    std::span<const double> parameters;
    std::span<const Equilibrium> equilibria;
    double horizon = 0;
    /// False if an earlier run stopped at a loss that the invasion exponents refuted.
    bool may_stop_at_loss = true;
  };

  explicit Monitor(const Context& context);
  ~Monitor();
  Monitor(const Monitor&) = delete;
  Monitor& operator=(const Monitor&) = delete;

  /// Starts on the member that the lane has just begun. The arguments must outlive the member.
  void begin(solver::Lane& lane, const Task& task, Fate& fate, OrbitEnd& orbit_end);
  Next observe(solver::Lane& lane);
  /// After `add_tangents`, goes on in a vacant lane that has one tangent.
  void resume(solver::Lane& lane);
  void end(solver::Lane& lane, solver::Outcome outcome);

 private:
  class Implementation;
  std::unique_ptr<Implementation> implementation_;
};

}  // namespace refugia::analysis
