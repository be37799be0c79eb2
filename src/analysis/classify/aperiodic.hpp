// Tori and chaos: returns that never repeat, told apart by the growth of a tangent.
#pragma once

#include "analysis/classify/extinction.hpp"
#include "analysis/classify/ignorable.hpp"
#include "analysis/classify/return_map.hpp"
#include "analysis/fate.hpp"

namespace refugia::analysis {

/// Whether the returns differ at every lag, and are not drawing together.
bool is_irregular(const ReturnMap& map);

/// Whether an orbit that has no tangent should get one from now on.
bool needs_tangent(const Evidence& evidence, const ReturnMap& map);

/// Describes the fate if the evidence shows either.
bool describe_torus_or_chaos(const Evidence& evidence, const Extinctions& extinctions,
                             const LeftOut& left_out, const ReturnMap& map, Fate& fate);

}  // namespace refugia::analysis
