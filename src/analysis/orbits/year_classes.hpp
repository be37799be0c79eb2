// A map's year classes: lines of descent that never mix, as those of a biennial. One can die out
// while another persists, so that the population is 0 in some generations only.
#pragma once

#include <span>
#include <vector>

#include "analysis/classify/orbit.hpp"
#include "analysis/fate.hpp"

namespace refugia::analysis {

/// Whether the descendants of `at_zero`, after the constant history `before`, keep `population`
/// empty in some generations and not in others.
bool has_year_classes(const Context& context, std::span<const double> parameters, double lag,
                      std::span<const double> before, std::span<const double> at_zero,
                      std::size_t population);

/// Gives the fate of an orbit that is losing some year classes, if the others have reached a cycle.
/// `past` is the orbit.
bool describe_lost_year_classes(const Evidence& evidence, const formula::Past& past, Fate& fate);

}  // namespace refugia::analysis
