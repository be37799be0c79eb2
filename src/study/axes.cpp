#include "study/axes.hpp"

namespace refugia::study {

const std::string& axis_name(const Study& study, const Axis& axis) {
  return study.model().parameters[axis.parameter].name;
}

std::vector<std::string> axis_names(const Study& study) {
  std::vector<std::string> names;
  names.reserve(study.axes().size());
  for (const Axis& axis : study.axes()) names.push_back(axis_name(study, axis));
  return names;
}

std::vector<double> location_of(const Study& study, std::uint64_t point) {
  std::vector<double> parameters(study.model().parameters.size());
  study.parameters(point, parameters);
  std::vector<double> location;
  location.reserve(study.axes().size());
  for (const Axis& axis : study.axes()) location.push_back(parameters[axis.parameter]);
  return location;
}

}  // namespace refugia::study
