// Follows one member until the evidence shows what becomes of it.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "refugia/analysis/equilibria.hpp"
#include "refugia/analysis/fate.hpp"
#include "refugia/model/model.hpp"
#include "refugia/solver/lane.hpp"
#include "refugia/solver/settings.hpp"

namespace refugia::analysis {

/// What all the members of a study share. The model must outlive it.
struct Inquiry {
  Inquiry(const model::Model& of_model, const solver::Settings& with_settings, bool is_forced,
          std::size_t exponent_count);

  const model::Model& model;
  solver::Settings settings;
  bool forced;
  /// With more than one, members carry tangents from the start and never stop early.
  std::size_t exponents;
  EquilibriumFinder finder;
  formula::Evaluator values;  ///< of the states that have no rate
  /// For each of those, the dynamic states that it reads.
  std::vector<std::vector<std::size_t>> sources;

  [[nodiscard]] std::size_t dimension() const { return model.dynamic_count; }
  [[nodiscard]] bool is_population(std::size_t state) const {
    return model.states[state].population;
  }
  /// Relative differences below this may be numerical error.
  [[nodiscard]] double noise() const { return 30 * std::max(settings.rtol, 1e-13); }
  /// The size against which changes of a state of kind "real" are measured.
  [[nodiscard]] double real_scale(double magnitude) const {
    return magnitude + settings.atol / settings.rtol;
  }
};

/// What a monitor hands on about its member, beside its fate.
struct Finding {
  std::vector<double> spectrum;  ///< of Lyapunov exponents, if several were asked for
  /// The equilibrium that it reached, if the search at its point had missed it.
  std::optional<Equilibrium> new_equilibrium;
  /// Where it ended, if that was in motion, and its mean time between returns to a section.
  std::shared_ptr<const solver::Snapshot> snapshot;
  double return_time = missing;
};

class Monitor {
 public:
  enum class Next { go_on, done, add_tangents };

  explicit Monitor(const Inquiry& inquiry);
  ~Monitor();
  Monitor(const Monitor&) = delete;
  Monitor& operator=(const Monitor&) = delete;

  /// Starts on the member that the lane has just begun. The arguments must outlive the member.
  void begin(solver::Lane& lane, std::span<const double> parameters,
             std::span<const Equilibrium> equilibria, Fate& fate, Finding& finding);
  Next observe(solver::Lane& lane);
  /// After `add_tangents`, goes on in a vacant lane that has one tangent.
  void resume(solver::Lane& lane);
  void end(solver::Lane& lane, solver::Outcome outcome);

 private:
  class Implementation;
  std::unique_ptr<Implementation> implementation_;
};

Reason reason_for(solver::Outcome outcome);

}  // namespace refugia::analysis
