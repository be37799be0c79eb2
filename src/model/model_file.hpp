#pragma once

#include <set>
#include <string>
#include <string_view>

#include "refugia/model/model.hpp"

namespace refugia::model {

/// As parse_model, but the states in `given` keep their rate even if they are integrals in
/// disguise, since a history says where they start.
Model read_model(std::string_view bytes, const std::string& origin,
                 const std::set<std::string>& given);

}  // namespace refugia::model
