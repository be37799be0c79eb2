// The kinds and bounds of members that keep moving.
#pragma once

#include "analysis/classify/recurrence.hpp"
#include "analysis/classify/trends.hpp"
#include "analysis/orbits/exponents.hpp"

namespace refugia::analysis {

/// What is known of a member at one moment.
struct Evidence {
  const Context& context;
  const OrbitRecorder& log;
  const Decline& decline;
  double season;  ///< see solver::Lane
  bool at_end;
};

/// These return false, leaving the fate alone, if the evidence does not bear the kind out.
bool describe_cycle(const Evidence& evidence, const Cycle& cycle, Fate& fate);
bool describe_irregular(const Evidence& evidence, const Recurrence& recurrence,
                        const Exponents& exponents, Fate& fate);

/// Those states that are still, or dying, while others escape.
void describe_bystanders(const Evidence& evidence, Fate& fate);

/// The extremes of the last part of the run, as estimates. Populations are marked as persisting
/// only if an oscillation has kept within one envelope for many returns.
void describe_unsettled(const Evidence& evidence, const Exponents::Estimate& exponent, Fate& fate);

}  // namespace refugia::analysis
