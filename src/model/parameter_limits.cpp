#include <fmt/core.h>

#include <cmath>

#include "model/for_study.hpp"

namespace refugia::model {

bool allows(const Parameter& parameter, double value) {
  const Limit& lower = parameter.lower;
  const Limit& upper = parameter.upper;
  return (lower.inclusive ? value >= lower.value : value > lower.value) &&
         (upper.inclusive ? value <= upper.value : value < upper.value);
}

std::string outside_limits(const Parameter& parameter, double value) {
  if (!std::isfinite(value)) return fmt::format("{} is not a finite number", parameter.name);
  const auto sign = [](const Limit& limit) { return limit.inclusive ? "<=" : "<"; };
  std::string range = parameter.name;
  if (std::isfinite(parameter.lower.value))
    range = fmt::format("{} {} {}", parameter.lower.value, sign(parameter.lower), range);
  if (std::isfinite(parameter.upper.value))
    range = fmt::format("{} {} {}", range, sign(parameter.upper), parameter.upper.value);
  return fmt::format("{} = {} is outside the model's range, {}", parameter.name, value, range);
}

}  // namespace refugia::model
