// The names in the results of one study, so that a clash is refused before any work is done.
#pragma once

#include <optional>
#include <set>
#include <span>
#include <string>
#include <string_view>

#include "record/names.hpp"

namespace refugia::record {

class ResultNames {
 public:
  /// The name that was taken already, if any.
  using Clash = std::optional<std::string>;

  /// With the reserved names that every result has.
  ResultNames();

  /// These take the reserved names of a state's or a claim's variables.
  Clash add_state(const std::string& state);
  Clash add_claim(const std::string& claim);
  /// For an output or a swept parameter, which is stored under its own name.
  Clash add(const std::string& name);

  /// The name as it is stored: with underscores appended for as long as the study has taken it.
  /// `owner` is the state or claim, if the variable has one.
  [[nodiscard]] std::string spelling(const AddedName& name, std::string_view owner = {}) const;

 private:
  Clash add_all(std::span<const Pattern> patterns, const std::string& owner);

  std::set<std::string> taken_;
  std::set<std::string> states_;  // only trajectories are stored under these
};

}  // namespace refugia::record
