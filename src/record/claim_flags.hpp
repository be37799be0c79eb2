// How the outcome of a claim is stored in results.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace refugia::record {

enum class ClaimOutcome : std::uint8_t { not_applicable = 1, confirmed, violated, undecided };
inline constexpr std::array<std::string_view, 5> claim_outcome_names{
    "not_computed", "not_applicable", "confirmed", "violated", "undecided"};

enum class ClaimConclusion : std::uint8_t { holds = 1, fails, undecided };
inline constexpr std::array<std::string_view, 4> conclusion_names{"not_computed", "holds", "fails",
                                                                  "undecided"};

/// What a search reports of a point.
enum class Finding : std::uint8_t {
  none = 1,
  counterexample,
  closest_approach,
  closest_inside,
  closest_undecided
};
inline constexpr std::array<std::string_view, 6> finding_names{
    "not_computed",     "none",           "counterexample",
    "closest_approach", "closest_inside", "closest_undecided"};

}  // namespace refugia::record
