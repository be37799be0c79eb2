// How a rate feels an error in one of its parts.
#pragma once

#include <cstddef>

#include "refugia/model/model.hpp"

namespace refugia::model {

/// Whether the form of a state's rate shows that a small absolute error in `part` is a small error
/// in its growth, however rare any population is. That holds for the crowding in x*(1 - part), and
/// not for the births in part - x.
bool bears_absolute_error(const Model& model, std::size_t state, const formula::Expr& part);

}  // namespace refugia::model
