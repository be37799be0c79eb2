#include "refugia/sweep/layout.hpp"

#include <algorithm>

#include "refugia/formula/input_error.hpp"

namespace refugia::sweep {

std::size_t Layout::add(Variable variable) {
  if (find(variable.name) != nullptr) {
    throw InputError("two result variables would be called '" + variable.name +
                     "': rename the state, claim or output that it comes from");
  }
  variable.offset = record_size_;
  record_size_ += variable.size();
  variables_.push_back(std::move(variable));
  return variables_.back().offset;
}

const Variable* Layout::find(std::string_view name) const {
  const auto found = std::ranges::find(variables_, name, &Variable::name);
  return found == variables_.end() ? nullptr : &*found;
}

}  // namespace refugia::sweep
