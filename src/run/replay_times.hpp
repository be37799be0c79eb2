#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "refugia/study/study.hpp"

namespace refugia::run {

/// An override of output.times that covers the transient and some twenty cycles, as the result
/// `file` has them at `point`. Even times up to t_end are usually too coarse to show the motion.
std::string replay_times(const study::Study& cell, const std::string& file, std::uint64_t point);

/// The same up to a given time, with 50 to a period if that is above 0.
std::string times_until(const study::Study& cell, double until, double period);
/// Whether an override gives solver.t_end, by itself or in the whole section.
bool sets_t_end(std::string_view assignment);

}  // namespace refugia::run
