// Integrates many members of one model at once, each in a SIMD lane with its own time and step.
#pragma once

#include <atomic>
#include <cstddef>
#include <memory>

#include "refugia/model/model.hpp"
#include "refugia/solver/settings.hpp"
#include "solver/lane.hpp"

namespace refugia::solver {

struct CompiledSystem;

/// A model compiled for lanes, with any number of copies of its linearised equation (tangents).
/// Threads may share one.
class System {
 public:
  System(const model::Model& model, const Settings& settings, std::size_t tangents = 0);

  [[nodiscard]] const CompiledSystem& compiled() const { return *compiled_; }

 private:
  std::shared_ptr<const CompiledSystem> compiled_;
};

/// Supplies the members and observes them.
class Client {
 public:
  virtual ~Client() = default;
  /// Calls begin() or resume() on the vacant lane, or returns false if there is no more work.
  virtual bool fill(Lane& lane) = 0;
  /// Called at alarms and crossings. Returning false ends the member, with no call of end().
  virtual bool observe(Lane& lane) = 0;
  /// The member has reached t_end or cannot go on.
  virtual void end(Lane& lane, Outcome outcome) = 0;
};

/// For one thread. A member's trajectory does not depend on its lane or on the other members.
class Integrator {
 public:
  static constexpr std::size_t lane_count = 32;

  explicit Integrator(const System& system);
  ~Integrator();
  Integrator(const Integrator&) = delete;
  Integrator& operator=(const Integrator&) = delete;

  /// Runs until the client has no more work, or returns false soon after `stop` is set.
  bool run(Client& client, const std::atomic<bool>* stop = nullptr);

 private:
  class Implementation;
  std::unique_ptr<Implementation> implementation_;
};

}  // namespace refugia::solver
