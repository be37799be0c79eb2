// Walking, rewriting and differentiating formulas. Each shared part is handled once.
#pragma once

#include <functional>
#include <optional>
#include <span>

#include "refugia/formula/expression.hpp"

namespace refugia::formula {

/// Calls `action` once for each distinct part of the formulas, arguments first.
void visit(std::span<const Expr> formulas, const std::function<void(const Expr&)>& action);

/// Whether the formula itself, or any part of it, passes the test.
bool has_part(const Expr& formula, const std::function<bool(const Expr&)>& test);

/// Gives a part's replacement, or nothing to have its arguments looked at instead.
using Rule = std::function<std::optional<Expr>(const Expr&)>;

/// Rewrites from the top down; a replacement is not looked into again.
Expr substitute(const Expr& formula, const Rule& rule);

/// The formula as it stood at the time `when`: t becomes `when`, and each state its past value.
Expr at_time(const Expr& formula, const Expr& when);

/// The formula at time 0, on a solution that has always had its present value.
Expr at_rest(const Expr& formula);

/// The integral of a formula of the present, over the times from `from` to `to`. `weight` gives a
/// factor for each such time, and may itself integrate up to it.
Expr integral_over_time(const Expr& formula, const Expr& from, const Expr& to,
                        const std::function<Expr(const Expr& when)>& weight = {});

/// Puts `value` wherever the dummy `index` is free.
Expr replace_dummy(const Expr& formula, std::size_t index, const Expr& value);

/// The chain rule. `seed` gives the derivative of a part outright, or nothing; a leaf without one
/// has derivative 0, and past(i, when) without one has past_slope(i, when) times that of `when`.
/// Conditions count as constant; min, max and abs become a `select`; integrals follow Leibniz.
Expr differentiate(const Expr& formula, const Rule& seed);

/// The partial derivative by one part, such as state(i) or past(i, when).
Expr differentiate(const Expr& formula, const Expr& variable);

/// True if shifting a solution in time is certain to shift the formula's value with it.
bool is_time_invariant(const Expr& formula);

/// If the formula is c*t, with c fixed and not 0, plus what reads neither t nor a state, gives c.
std::optional<Expr> constant_pace(const Expr& formula);

/// If `when` is t - L with L fixed, however it is written, gives L.
std::optional<Expr> constant_lag(const Expr& when);

}  // namespace refugia::formula
