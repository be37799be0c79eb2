// A point's verdict, from the fates of its members. The values are stored in results.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string_view>

#include "analysis/fate.hpp"
#include "refugia/model/model.hpp"

namespace refugia::analysis {

enum class Verdict : std::uint8_t {
  permanent = 1,
  extinction,
  history_dependent,
  unbounded,
  undecided,
  failed,
};
inline constexpr std::array<std::string_view, 7> verdict_names{
    "not_computed", "permanent", "extinction", "history_dependent",
    "unbounded",    "undecided", "failed"};

Verdict verdict_of(const model::Model& model, std::span<const Fate> members);

}  // namespace refugia::analysis
