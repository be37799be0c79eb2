// Tests a model's claims against what was measured at a point.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "analysis/equilibria/equilibria.hpp"
#include "analysis/fate.hpp"
#include "analysis/invasion/community.hpp"
#include "refugia/model/model.hpp"

namespace refugia::analysis {

/// The values are stored in results.
enum class Conclusion : std::uint8_t { holds = 1, fails, undecided };

struct ClaimResult {
  bool applies = false;  ///< the hypothesis is true
  Conclusion conclusion = Conclusion::undecided;
  /// The room that the tightest comparison has, relative to its sides: -1 to 1, below 0 if false.
  double margin = missing;
  /// The member in which the conclusion fails by most; nothing if it holds or speaks of none.
  std::optional<std::size_t> witness;
  /// What the hypothesis measures leaves it open whether the claim applies, or is violated.
  bool may_apply = false;
  /// The least difference of the sides of that comparison. Against 0 it varies, unlike the margin.
  double room = missing;
};

/// The parts that `and` joins in a condition, each once.
std::vector<formula::Expr> conjuncts_of(const formula::Expr& condition);

/// Threads may share one.
class ClaimChecker {
 public:
  explicit ClaimChecker(const model::Model& model);

  /// One result for each of the model's claims. A conclusion must hold in every member that starts
  /// with all populations present, and fails only by more than the errors of what it measures.
  /// `invasions`, for each dynamic state, take the place of the invasion rates at the equilibria.
  [[nodiscard]] std::vector<ClaimResult> check(std::span<const double> parameters,
                                               std::span<const Equilibrium> equilibria,
                                               std::span<const Fate> members,
                                               std::span<const Invasion> invasions = {}) const;

 private:
  struct Implementation;
  std::shared_ptr<const Implementation> implementation_;
};

}  // namespace refugia::analysis
