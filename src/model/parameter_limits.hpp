#pragma once

#include <string>

#include "refugia/model/model.hpp"

namespace refugia::model {

[[nodiscard]] bool allows(const Parameter& parameter, double value);

/// Says that the value is outside the parameter's limits, and what they are.
std::string outside_limits(const Parameter& parameter, double value);

}  // namespace refugia::model
