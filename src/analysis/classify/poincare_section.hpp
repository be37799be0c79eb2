// Where to put the Poincare section.
#pragma once

#include <optional>

#include "analysis/classify/orbit.hpp"

namespace refugia::analysis {

/// Whether the orbit has a section, well within a living state's swing, and crossed it of late.
bool is_section_sound(const Context& context, const RecordedOrbit& orbit, const StateSet& dying);

/// Through the middle of the widest recent swing of a living state; nothing if all are still.
std::optional<PoincareSection> choose_section(const Context& context, const Series& windows,
                                              const StateSet& dying);

}  // namespace refugia::analysis
