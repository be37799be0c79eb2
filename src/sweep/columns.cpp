#include "sweep/columns.hpp"

#include <utility>

namespace refugia::sweep {

std::vector<std::size_t> dynamic_populations(const model::Model& model) {
  std::vector<std::size_t> populations;
  for (std::size_t i = 0; i < model.dynamic_count; ++i) {
    if (model.states[i].population && !model.states[i].hidden) populations.push_back(i);
  }
  return populations;
}

Variable held_at_zero_variable(const record::ResultNames& taken, const std::string& population,
                               std::vector<Dimension> dimensions) {
  return real_variable(taken.spelling(names::held_at_zero, population),
                       "first time at which " + population + " was held at 0 against its rate",
                       std::move(dimensions));
}

}  // namespace refugia::sweep
