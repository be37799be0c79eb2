// The year classes of a model with impulses, as its formulas show them.
#pragma once

#include <map>
#include <mutex>

#include "analysis/state_set.hpp"
#include "refugia/model/model.hpp"

namespace refugia::analysis {

/// Threads may share one. The model must outlive it.
class ReplacedSpecies {
 public:
  explicit ReplacedSpecies(const model::Model& model) : model_(model) {}

  /// Whether impulses replace each population of a species by the offspring of another, or of an
  /// earlier time, so that its generations may never mix.
  [[nodiscard]] bool contains(const StateSet& species) const;

 private:
  const model::Model& model_;
  /// The answer takes symbolic work, and few sets are ever asked about.
  mutable std::map<StateSet, bool> answers_;
  mutable std::mutex mutex_;
};

}  // namespace refugia::analysis
