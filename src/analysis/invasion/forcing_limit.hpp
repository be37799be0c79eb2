// What becomes of rates that depend on the time other than periodically.
#pragma once

#include <span>
#include <vector>

#include "analysis/fate.hpp"
#include "refugia/formula/evaluator.hpp"
#include "refugia/model/model.hpp"

namespace refugia::analysis {

/// The rates, and then what impulses read of the time, with their periodic parts held, at each of
/// several phases.
std::vector<formula::Evaluator> rates_with_seasons_held(const model::Model& model);

struct ForcingLimit {
  /// Of one state's rate: the last times at which it rises and falls. Infinite if it goes on.
  struct Change {
    double last_rise = 0, last_fall = 0;
  };
  std::vector<Change> changes;

  /// From then on the rates are as good as constant or periodic.
  [[nodiscard]] double settled_from() const;
};

/// They are followed at `state`, from far below `time_scale` on.
ForcingLimit find_forcing_limit(std::span<const formula::Evaluator> held_rates,
                                std::span<const double> parameters, std::span<const double> state,
                                double time_scale);

}  // namespace refugia::analysis
