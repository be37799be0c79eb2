// Quantities and names as people read them.
#pragma once

#include <cstdint>
#include <string>

#include "sweep/wording.hpp"

namespace refugia::cli {

using sweep::counted;
using sweep::grouped;
using sweep::shell_quoted;

/// As in "0.25 s", "3 min 20 s" and "2 d 5 h".
std::string duration_in_words(double seconds);
/// As in "1,024 of 4,096 points (25%)". It never rounds up to 100%.
std::string fraction_in_words(std::uint64_t done, std::uint64_t total);
/// As in "310 points/s, 9.9 s left".
std::string pace_in_words(double points_per_second, std::uint64_t points_left);

}  // namespace refugia::cli
