// The variables of a computation's records. refugia/record/layout.hpp describes them.
#pragma once

#include "refugia/record/layout.hpp"

namespace refugia::sweep {

using record::Dimension;
using record::Layout;
using record::Variable;

}  // namespace refugia::sweep
