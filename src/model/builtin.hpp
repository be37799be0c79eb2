#pragma once

#include <optional>
#include <string_view>

namespace refugia::model {

/// The file of a built-in model.
std::optional<std::string_view> builtin_text(std::string_view name);

}  // namespace refugia::model
