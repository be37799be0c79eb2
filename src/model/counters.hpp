// Running totals, which take no part in the dynamics.
#pragma once

#include <optional>

#include "refugia/model/model.hpp"
#include "text/entry.hpp"

namespace refugia::model {

/// Refuses a formula that reads a counter other than `own`.
void refuse_counters(const text::Entry& entry, const formula::Expr& formula,
                     std::optional<std::size_t> own, const Model& model);

/// Sets `without_counters` for each value that reads counters only in differences.
void rewrite_changes_of_counters(Model& model);

/// Fails at the entry unless a map's counter only adds to itself.
void require_running_total(const text::Entry& entry, const formula::Expr& next, std::size_t counter,
                           const Model& model);

}  // namespace refugia::model
