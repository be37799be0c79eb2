// A ratio of two dying populations can decide their rates, as at the ratio-dependent origin.
#pragma once

#include "analysis/classify/extinction.hpp"
#include "analysis/classify/rarity_trial.hpp"

namespace refugia::analysis {

/// Whether each has settled, is heading where the rates are no better, or matters neither way.
bool ratios_are_harmless(const Evidence& evidence, RarityTrial& trial,
                         const Extinctions& extinctions);

}  // namespace refugia::analysis
