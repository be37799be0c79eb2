// Where to put the Poincare section.
#pragma once

#include <optional>

#include "analysis/classify/orbit.hpp"

namespace refugia::analysis {

/// Whether the orbit has a section, well within a counted state's swing, and crossed it of late.
bool is_section_sound(const Context& context, const RecordedOrbit& orbit, const StateSet& left_out);

/// Through the middle of the widest recent swing of a state that is not left out, if any moves.
std::optional<PoincareSection> choose_section(const Context& context, const Series& windows,
                                              const StateSet& left_out);

}  // namespace refugia::analysis
