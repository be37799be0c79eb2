// Where a member's states were heading when its run ended.
#pragma once

#include <vector>

#include "analysis/classify/orbit.hpp"
#include "analysis/fate.hpp"
#include "solver/lane.hpp"

namespace refugia::analysis {

struct StateEnd {
  /// Over a span of the run: the growth rate of a population's peaks, and its mean size.
  struct Trend {
    double rate = missing, level = missing;
  };

  double coordinate = missing;
  bool absent = false;       ///< it has been 0 from the start
  bool below_range = false;  ///< it was too rare to follow, and was set to 0
  bool may_escape = true;    ///< its extremes were still moving outward, or too little was seen
  bool recurs = false;    ///< in each of the last windows it was 0 at times, and positive at others
  bool is_class = false;  ///< it is an integral of others, so being empty at times is no loss
  Trend earlier{}, later{};  ///< about the second quarter of the run, and its second half

  /// Whether it is truly positive, so that only its invasion exponent can say that it dies.
  [[nodiscard]] bool is_positive() const { return below_range || coordinate > -infinite; }
  /// Whether its peaks fell over both spans, and its mean from the one to the other.
  [[nodiscard]] bool keeps_falling() const {
    return earlier.rate < 0 && later.rate < 0 && later.level < earlier.level;
  }
  /// Whether it recurs with steady peaks. Those that fall or rise may yet go to 0 or escape.
  [[nodiscard]] bool recurs_steadily(double end_time) const;
};

/// `windows` is null if the orbit was not being recorded.
std::vector<StateEnd> state_ends(const Context& context, const solver::Lane& lane,
                                 const Series* windows, const StateSet& absent);

}  // namespace refugia::analysis
