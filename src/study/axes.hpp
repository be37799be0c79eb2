// The swept parameters of a study, by name and by value.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "refugia/study/study.hpp"

namespace refugia::study {

const std::string& axis_name(const Study& study, const Axis& axis);
std::vector<std::string> axis_names(const Study& study);
/// The value of each axis at the point.
std::vector<double> location_of(const Study& study, std::uint64_t point);

}  // namespace refugia::study
