// The conserved totals at one point, and the levels that its members give them.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "analysis/classify/orbit.hpp"
#include "analysis/equilibria/first_integrals.hpp"
#include "model/start.hpp"

namespace refugia::analysis {

/// A point's members, whose histories are made only if they are asked for.
struct MemberHistories {
  std::size_t count = 0;
  std::function<const model::InitialHistory&(std::size_t member)> of{};
};

/// What does not depend on the point. The context must outlive it.
struct TotalRules {
  explicit TotalRules(const Context& of_context);

  const Context& context;
  FirstIntegrals first_integrals;
  model::StartRules start;
  /// For each dynamic state, how fast a start away from its integral is forgotten.
  formula::Evaluator fading;
  bool has_integral_forms = false;
};

class ConservedTotals {
 public:
  ConservedTotals() = default;
  /// Tries the rates about `centre`, within `sizes` of it and at times below `time_span`. The rules
  /// and the parameters must outlive it.
  ConservedTotals(const TotalRules& rules, std::span<const double> parameters,
                  std::span<const double> centre, std::span<const double> sizes, double time_span,
                  const MemberHistories& members);

  /// With the values of the last member.
  [[nodiscard]] std::span<const Level> levels() const { return levels_; }
  /// That member's start, with its empty populations filled a little.
  [[nodiscard]] const std::vector<double>& reference() const { return reference_; }
  /// The members are on different levels, or on levels that are not known. So each has equilibria
  /// and a boundary of its own.
  [[nodiscard]] bool are_mixed() const { return are_mixed_ || members_differ_; }
  [[nodiscard]] bool members_differ() const { return members_differ_; }

  /// Rescales the states that are not `fixed` until a constant history with these values is on the
  /// levels. Returns false if it cannot be.
  bool restore(std::span<double> values, const StateSet& fixed) const;
  /// The constant history, with a jump to any `at_zero`. A state in a total takes its value from
  /// it, not from its `initial`.
  [[nodiscard]] std::unique_ptr<model::InitialHistory> history_from(
      std::vector<double> values, std::vector<double> at_zero = {}) const;

 private:
  /// Each total's value and size. Nothing if the history is not valid.
  [[nodiscard]] std::vector<std::pair<double, double>> totals_of(
      const model::InitialHistory& history, model::Start& start) const;
  void compare(const MemberHistories& members, std::span<const double> centre);

  const TotalRules* rules_ = nullptr;
  std::span<const double> parameters_;
  std::vector<Level> levels_;
  std::vector<double> reference_;
  bool are_mixed_ = false, members_differ_ = false;
};

}  // namespace refugia::analysis
