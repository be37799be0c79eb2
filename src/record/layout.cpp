#include "refugia/record/layout.hpp"

#include <algorithm>

#include "formula/invariant.hpp"
#include "refugia/formula/input_error.hpp"

namespace refugia::record {

std::size_t Layout::add(Variable variable) {
  if (find(variable.name) != nullptr) {
    throw InputError("two result variables would be called '" + variable.name +
                     "': rename the state, claim or output that it comes from");
  }
  REFUGIA_ASSERT(record_size_ ==
                     (variables_.empty() ? 0 : variables_.back().offset + variables_.back().size()),
                 "the variables fill the record without gaps");
  variable.offset = record_size_;
  record_size_ += variable.size();
  variables_.push_back(std::move(variable));
  return variables_.back().offset;
}

const Variable* Layout::find(std::string_view name) const {
  const auto found = std::ranges::find(variables_, name, &Variable::name);
  return found == variables_.end() ? nullptr : &*found;
}

}  // namespace refugia::record
