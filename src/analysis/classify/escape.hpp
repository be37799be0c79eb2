// Growth without bound.
#pragma once

#include "analysis/classify/extinction.hpp"
#include "analysis/fate.hpp"

namespace refugia::analysis {

/// Describes the fate if some states have grown steadily, and would at any greater size. Of the
/// others, it describes those that are still or dying.
bool describe_escape(const Evidence& evidence, const Extinctions& extinctions, Fate& fate);

/// The fate of an orbit that has left the range of a double. Of `now` it reads only the values.
void describe_overflow(const PresentState& now, Fate& fate);

}  // namespace refugia::analysis
