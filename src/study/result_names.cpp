#include "study/result_names.hpp"

#include "model/result_names.hpp"

namespace refugia::study {

record::ResultNames result_names_of(const Study& study) {
  record::ResultNames names = model::result_names_of(study.model());
  for (const Axis& axis : study.axes()) names.add(study.model().parameters[axis.parameter].name);
  return names;
}

}  // namespace refugia::study
