// The [outputs] and [claims] of a model or a study.
#pragma once

#include <vector>

#include "model/formula_reader.hpp"
#include "text/entry.hpp"

namespace refugia::model {

/// Declares the document's outputs together with `others`, which may use them and be used by them,
/// then adds its outputs and claims to the reader's model.
void read_outputs_and_claims(const Entry& document, std::vector<NamedFormula> others,
                             FormulaReader& reader);

}  // namespace refugia::model
