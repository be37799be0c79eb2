// Rewritings of a single operation that keep its value.
#pragma once

#include <optional>
#include <span>

#include "refugia/formula/expression.hpp"

namespace refugia::formula {

/// A simpler formula for the operation, if there is one. Sums and products keep their order.
std::optional<Expr> simplify(Op op, std::span<const Expr> arguments, std::size_t index);

/// The same value through expm1 or log1p, for 1 - exp(u), exp(u) - 1, log(1 + u) and log(1 - u)
/// where u varies with the states. As written, these lose every digit of a rare population.
std::optional<Expr> without_cancellation(const Expr& e);

}  // namespace refugia::formula
