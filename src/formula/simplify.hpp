#pragma once

#include <optional>
#include <span>

#include "refugia/formula/expression.hpp"

namespace refugia::formula {

/// A simpler formula for the operation, if there is one. Sums and products keep their order.
std::optional<Expr> simplify(Op op, std::span<const Expr> arguments, std::size_t index);

}  // namespace refugia::formula
