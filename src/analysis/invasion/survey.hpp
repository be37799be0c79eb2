// What a model's formulas say about one point before anything is integrated.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "analysis/context.hpp"
#include "analysis/invasion/faces.hpp"
#include "analysis/invasion/forcing_limit.hpp"
#include "analysis/invasion/replaced_species.hpp"
#include "analysis/invasion/totals.hpp"

namespace refugia::analysis {

struct Survey {
  std::vector<Equilibrium> equilibria;
  /// Under forcing, those of the rates averaged over a season, and with mixed totals those of one
  /// member. They only suggest sizes and times.
  std::vector<Equilibrium> averaged;
  /// For each dynamic state, a value that the model makes natural, and a magnitude above 0.
  std::vector<double> typical, sizes;
  /// For a population, its least positive value at an equilibrium, such as an Allee threshold.
  std::vector<double> least_sizes;
  double longest_lag = 0;  ///< of the constant ones
  double period = 0;       ///< the longest of the forcing
  double horizon = 0;
  InvariantFaces faces;
  /// Each species whose year classes may never mix, with one of its populations.
  std::vector<std::pair<StateSet, std::size_t>> year_classes;
  ConservedTotals totals;
  std::optional<ForcingLimit> forcing;  ///< if the forcing is not periodic

  [[nodiscard]] std::span<const Equilibrium> landmarks() const {
    return averaged.empty() ? equilibria : averaged;
  }
};

/// Threads may share one. The context must outlive it, and it must outlive its surveys.
class Surveyor {
 public:
  explicit Surveyor(const Context& context);

  /// The parameters must outlive the survey.
  [[nodiscard]] Survey survey(std::span<const double> parameters,
                              const MemberHistories& members = {}) const;

 private:
  void find_landmarks(std::span<const double> parameters, const LevelSet& levels,
                      Survey& survey) const;
  void move_to_levels(std::span<const double> parameters, Survey& survey) const;
  [[nodiscard]] ForcingLimit limit_of_forcing(std::span<const double> parameters,
                                              std::span<const double> state, double unit) const;
  void find_year_classes(std::span<const double> parameters, const std::vector<double>& generic,
                         Survey& survey) const;
  void find_sizes(std::span<const double> parameters, Survey& survey) const;
  [[nodiscard]] double longest_period(std::span<const double> parameters) const;
  [[nodiscard]] double time_scale(std::span<const double> parameters, const Survey& survey,
                                  double period) const;
  /// `unit` is the time scale. The survey has its landmarks and its forcing so far.
  [[nodiscard]] double horizon_of(std::span<const double> parameters, const Survey& survey,
                                  double unit) const;

  const Context& context_;
  formula::Evaluator ranges_, lags_, periods_, last_scheduled_change_;
  TotalRules total_rules_;
  ReplacedSpecies replaced_species_;
  std::vector<formula::Evaluator> held_rates_;  ///< if the forcing is not periodic
  std::optional<EquilibriumFinder> averaged_finder_;
};

}  // namespace refugia::analysis
