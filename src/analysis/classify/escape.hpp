// Growth without bound.
#pragma once

#include "analysis/classify/extinction.hpp"
#include "analysis/classify/ignorable.hpp"
#include "analysis/fate.hpp"

namespace refugia::analysis {

/// Describes the fate if some states have grown without slowing, and would at any greater size. Of
/// the others, it describes those that are still or dying.
bool describe_escape(const Evidence& evidence, const Extinctions& extinctions,
                     const LeftOut& left_out, Fate& fate);

/// The fate of an orbit that has left the range of a double. It has failed if its growth was
/// slowing. `windows` is null if there is no record. Of `now` it reads only the values.
void describe_overflow(const Context& context, const Series* windows, const PresentState& now,
                       Fate& fate);

}  // namespace refugia::analysis
