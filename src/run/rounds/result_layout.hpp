// The variables that a result holds, which in rounds are not quite those of a record.
#pragma once

#include "refugia/record/layout.hpp"
#include "refugia/study/study.hpp"

namespace refugia::run {

/// Throws InputError if the study is to be refined on something that its records lack.
record::Layout result_layout(const study::Study& study, const record::Layout& computed);

}  // namespace refugia::run
