// Numbers as a paper would print them.
#pragma once

#include <array>

namespace refugia::run::search {

/// The fewest significant digits that give the value exactly; 1 for 0.
int significant_digits(double value);

/// The decimals of so many significant digits on either side of the value, the nearer first.
/// Both are the value itself if it is that short.
std::array<double, 2> decimals_around(double value, int digits);

}  // namespace refugia::run::search
