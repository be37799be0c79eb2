#include "study/result_names.hpp"

#include "model/result_names.hpp"
#include "study/axes.hpp"

namespace refugia::study {

record::ResultNames result_names_of(const Study& study) {
  record::ResultNames names = model::result_names_of(study.model());
  for (const Axis& axis : study.axes()) names.add(axis_name(study, axis));
  return names;
}

}  // namespace refugia::study
