// Rewritings of a single operation that keep its value.
#pragma once

#include <optional>
#include <span>

#include "refugia/formula/expression.hpp"

namespace refugia::formula {

/// A simpler formula for the operation, if there is one. Sums and products keep their order.
std::optional<Expr> simplify(Op op, std::span<const Expr> arguments, std::size_t index);

/// The same value in a form that keeps the digits of a rare population, for log(1 + u) and for the
/// difference of 1 and exp(u), (1 + u)^c, k/(k + u) or a product of those; also a - a*exp(u) and
/// its like.
std::optional<Expr> without_cancellation(const Expr& e);

}  // namespace refugia::formula
