// What can be checked of a location at once, so that no point is spent where it fails.
#pragma once

#include <optional>
#include <span>

#include "analysis/claims/claims.hpp"
#include "refugia/formula/evaluator.hpp"
#include "refugia/study/study.hpp"
#include "run/search/observations.hpp"

namespace refugia::run::search {

/// The model's limits on its parameters and lags, and the parts of a claim's hypothesis that are
/// plain formulas of the parameters.
class Precondition {
 public:
  Precondition(const study::Study& study, const model::Claim& claim);

  /// Nothing if the location meets it.
  [[nodiscard]] std::optional<Score> shortfall(std::span<const double> location) const;

 private:
  study::Study study_;
  formula::Evaluator has_meaning_;
  analysis::ClaimChecker hypothesis_;
};

}  // namespace refugia::run::search
