// Orders entries that are defined by one another.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "text/entry.hpp"

namespace refugia::text {

/// The indices in an order that has each after those that it needs. Refuses a circle.
std::vector<std::size_t> dependency_order(std::span<const Entry* const> names,
                                          const std::vector<std::vector<std::size_t>>& needs);

}  // namespace refugia::text
