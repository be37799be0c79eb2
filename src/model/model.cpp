#include "refugia/model/model.hpp"

namespace refugia::model {

std::vector<formula::Expr> Model::rates() const {
  std::vector<formula::Expr> result;
  result.reserve(dynamic_count);
  for (std::size_t i = 0; i < dynamic_count; ++i) result.push_back(states[i].formula);
  return result;
}

std::vector<double> Model::default_parameters() const {
  std::vector<double> result;
  result.reserve(parameters.size());
  for (const Parameter& parameter : parameters) result.push_back(parameter.default_value);
  return result;
}

std::optional<std::size_t> Model::find_parameter(std::string_view wanted) const {
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    if (parameters[i].name == wanted) return i;
  }
  return std::nullopt;
}

std::optional<std::size_t> Model::find_state(std::string_view wanted) const {
  for (std::size_t i = 0; i < states.size(); ++i) {
    if (states[i].name == wanted) return i;
  }
  return std::nullopt;
}

}  // namespace refugia::model
