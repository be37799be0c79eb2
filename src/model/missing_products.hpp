// On paper x(1 - x) is a product; in a formula it is x at the time 1 - x.
#pragma once

#include "refugia/model/model.hpp"
#include "text/entry.hpp"

namespace refugia::model {

/// Adds a notice for each state that the rate reads at a time with no t in it. Refuses the rate
/// only if it is certain to read the future at t = 0, whatever the parameters and the history.
void look_for_missing_products(const text::Entry& rate, const formula::Expr& parsed, Model& model);

}  // namespace refugia::model
