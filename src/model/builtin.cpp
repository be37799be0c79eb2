#include <fmt/core.h>

#include <map>

#include "formula/parser.hpp"
#include "model/for_study.hpp"

namespace refugia::model {
namespace {

const std::map<std::string_view, std::string_view>& builtin_files() {
  static const std::map<std::string_view, std::string_view> files{
#include "builtin_models.inc"
  };
  return files;
}

}  // namespace

std::optional<std::string_view> builtin_text(std::string_view name) {
  const auto found = builtin_files().find(name);
  return found == builtin_files().end() ? std::nullopt : std::optional(found->second);
}

std::vector<std::string> builtin_model_names() {
  std::vector<std::string> names;
  for (const auto& [name, text] : builtin_files()) names.emplace_back(name);
  return names;
}

Model builtin_model(std::string_view name) {
  if (const auto text = builtin_text(name)) return parse_model(*text, std::string(name));
  throw InputError(fmt::format("there is no built-in model '{}'{}", name,
                               formula::suggestion(name, builtin_model_names())));
}

}  // namespace refugia::model
