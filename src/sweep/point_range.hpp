#pragma once

#include <cstdint>
#include <span>

#include "refugia/study/study.hpp"
#include "refugia/sweep/layout.hpp"

namespace refugia::sweep {

/// Checks the arguments of Computation::compute, and throws as that says.
void require_point_range(const study::Study& study, const Layout& layout, std::uint64_t first,
                         std::span<const double> records);

}  // namespace refugia::sweep
