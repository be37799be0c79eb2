// A piece of a search that proposes points a batch at a time.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "run/rounds/chosen_points.hpp"
#include "run/search/evolution.hpp"
#include "run/search/observations.hpp"
#include "run/search/precondition.hpp"
#include "run/search/space.hpp"

namespace refugia::run::search {

/// What the tasks of one claim share.
struct Problem {
  const Space& space;
  const ChosenPoints& chosen;
  Precondition precondition;
  Observations observations;
  std::uint64_t seed;
  std::uint64_t next_stream;

  RandomStream new_stream() { return {seed, next_stream++}; }
};

class Task {
 public:
  virtual ~Task() = default;

  /// Nothing once the task has ended.
  virtual std::vector<Location> propose() = 0;
  /// Takes the points that those locations became, once they have all been observed.
  virtual void learn(std::span<const std::uint64_t> points) = 0;
};

}  // namespace refugia::run::search
