#include "analysis/orbits/orbit_end.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/classify/escape.hpp"
#include "analysis/classify/singular_end.hpp"
#include "analysis/criteria/schedule.hpp"
#include "analysis/orbits/breakdown.hpp"
#include "analysis/orbits/lane_reader.hpp"

namespace refugia::analysis {

void describe_breakdown(const BrokenRun& run, PresentState& now, Fate& fate, OrbitEnd& end) {
  const Series* const windows = run.recorder != nullptr ? &run.recorder->orbit().windows : nullptr;
  if (run.outcome == solver::Outcome::unbounded) {
    read_values(run.lane, now);
    describe_overflow(run.context, windows, now, fate);
    end.has_blown_up = std::ranges::none_of(now.states, [](const auto& state) {
      return std::abs(state.value) > criteria::horizon::end_of_range;
    });
  } else if (is_singularity(run.outcome)) {
    read_last_values(run.lane, run.context, now);
    if (run.recorder != nullptr) run.recorder->close_last_window(run.lane, now);
    describe_singularity(run.context, run.known, windows, now, reason_for(run.outcome), fate);
    end.has_broken_down = fate.kind != Kind::unbounded;
  } else {
    fate.kind = Kind::failed;
    fate.reason = reason_for(run.outcome);
  }
}

}  // namespace refugia::analysis
