// Follows one member until the evidence shows what becomes of it.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "analysis/context.hpp"
#include "analysis/equilibria/equilibria.hpp"
#include "analysis/fate.hpp"
#include "solver/lane.hpp"

namespace refugia::analysis {

/// What a monitor hands on about its member, beside its fate.
struct OrbitEnd {
  std::vector<double> spectrum;  ///< of Lyapunov exponents, if several were asked for
  /// The equilibrium that it reached, if the search at its point had missed it.
  std::optional<Equilibrium> new_equilibrium;
  /// Where it ended, if that was in motion, and its mean time between returns to a section.
  std::shared_ptr<const solver::Snapshot> snapshot;
  double return_time = missing;
  std::span<const double> parameters;  ///< those of the snapshot
};

class Monitor {
 public:
  enum class Next { go_on, done, add_tangents };

  explicit Monitor(const Context& context);
  ~Monitor();
  Monitor(const Monitor&) = delete;
  Monitor& operator=(const Monitor&) = delete;

  /// Starts on the member that the lane has just begun. The arguments must outlive the member.
  void begin(solver::Lane& lane, std::span<const double> parameters,
             std::span<const Equilibrium> equilibria, Fate& fate, OrbitEnd& orbit_end);
  Next observe(solver::Lane& lane);
  /// After `add_tangents`, goes on in a vacant lane that has one tangent.
  void resume(solver::Lane& lane);
  void end(solver::Lane& lane, solver::Outcome outcome);

 private:
  class Implementation;
  std::unique_ptr<Implementation> implementation_;
};

}  // namespace refugia::analysis
