// Refuses a name that results need for something else, at the line that gives it.
#pragma once

#include <string>

#include "record/result_names.hpp"
#include "refugia/model/model.hpp"
#include "text/entry.hpp"

namespace refugia::model {

/// With those of the model's states, outputs and claims so far.
record::ResultNames result_names_of(const Model& model);

void refuse_clash(const record::ResultNames::Clash& clash, const text::Entry& place,
                  const std::string& remedy);

}  // namespace refugia::model
