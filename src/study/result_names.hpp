#pragma once

#include "record/result_names.hpp"
#include "refugia/study/study.hpp"

namespace refugia::study {

/// The names that the study has taken. Code that writes or reads a record::AddedName asks it.
record::ResultNames result_names_of(const Study& study);

}  // namespace refugia::study
