#pragma once

#include <string>

#include "text/entry.hpp"

namespace refugia::study {

/// Applies a --set KEY=VALUE. A key that exists keeps its place, and so an axis its order.
void apply_override(const std::string& assignment, text::Entry& document);

}  // namespace refugia::study
