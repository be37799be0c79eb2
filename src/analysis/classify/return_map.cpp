#include "analysis/classify/return_map.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/criteria/cycles.hpp"
#include "analysis/fate.hpp"

namespace refugia::analysis {

ReturnMap::ReturnMap(const Context& context, const RecordedOrbit& orbit, const StateSet& left_out)
    : returns_(orbit.returns),
      section_state_(orbit.section ? orbit.section->state : 0),
      noise_(std::max(context.noise(), criteria::return_map::least_noise)),
      weights_(left_out.size(), 0) {
  using namespace criteria::return_map;
  if (size() == 0) return;
  REFUGIA_ASSERT(orbit.section, "returns are to a section");
  const std::size_t recent = std::clamp<std::size_t>(size() / parts, 1, amplitude_returns);
  for (std::size_t i = 0; i < weights_.size(); ++i) {
    if (left_out[i]) continue;
    const Segment seen = returns_.over_last(recent, i);
    weights_[i] = relative_weight(context, i, seen);
    amplitude_ = std::max(amplitude_, seen.range() * weights_[i]);
  }
}

// With a delay, the states at a crossing do not fix the future. The duration and the trough of the
// loop that led there stand for the rest of the history.
double ReturnMap::distance(std::size_t a, std::size_t b) const {
  double farthest = amplitude_ * std::abs(returns_.duration(a) / returns_.duration(b) - 1);
  const double troughs = returns_.at(a, section_state_).low - returns_.at(b, section_state_).low;
  farthest = std::max(farthest, weights_[section_state_] * std::abs(troughs));
  for (std::size_t i = 0; i < weights_.size(); ++i) {
    const double first = returns_.at(a, i).last, second = returns_.at(b, i).last;
    if (weights_[i] > 0) farthest = std::max(farthest, weights_[i] * std::abs(first - second));
  }
  return farthest;
}

double ReturnMap::mismatch(std::size_t lag, std::size_t count, std::size_t back) const {
  double greatest = 0;
  for (std::size_t j = size() - back - count; j < size() - back; ++j)
    greatest = std::max(greatest, distance(j, j - lag));
  return greatest;
}

// The median, as a loop that barely misses the section makes a few distances jump.
double ReturnMap::median_mismatch(std::size_t lag, std::size_t from, std::size_t to) const {
  REFUGIA_ASSERT(lag <= from && from < to, "there are pairs of returns to compare");
  std::vector<double> distances;
  distances.reserve(to - from);
  for (std::size_t j = from; j < to; ++j) distances.push_back(distance(j, j - lag));
  const auto middle = distances.begin() + distances.size() / 2;
  std::ranges::nth_element(distances, middle);
  return *middle;
}

std::size_t ReturnMap::best_lag() const {
  using namespace criteria::return_map;
  if (best_lag_ != 0) return best_lag_;
  const std::size_t last = size() - 1, count = std::min(size() / parts, lag_returns);
  const std::size_t longest = std::min(size() / least_lags, longest_lag);
  std::size_t best = 1;
  double least = infinite;
  for (std::size_t lag = 1; lag <= longest; ++lag) {
    if (distance(last, last - lag) > least) continue;
    const double found = mismatch(lag, count);
    if (found < least) least = found, best = lag;
  }
  return best_lag_ = best;
}

bool ReturnMap::repeats_unevenly(std::size_t end, std::size_t loops, std::size_t parts,
                                 double tolerance) const {
  const double duration =
      (time(end - 1) - returns_.begin(end - loops)) / static_cast<double>(parts);
  const double slack = duration * tolerance / amplitude_;
  std::vector<std::size_t> ends{end};
  while (ends.size() <= parts) {
    if (ends.back() <= end - loops) return false;
    const double start = time(ends.back() - 1) - duration;
    const std::size_t first = returns_.first_after(start + slack);
    if (first >= ends.back() || std::abs(returns_.begin(first) - start) > slack) return false;
    ends.push_back(first);
  }
  bool is_uneven = false;
  for (std::size_t part = 1; part < parts; ++part) {
    is_uneven = is_uneven || ends[part] - ends[part + 1] != ends[0] - ends[1];
    for (std::size_t i = 0; i < weights_.size(); ++i) {
      const Segment one = returns_.over(ends[1], ends[0], i);
      const Segment other = returns_.over(ends[part + 1], ends[part], i);
      for (const double Segment::*value : {&Segment::low, &Segment::high, &Segment::last}) {
        if (weights_[i] > 0 && weights_[i] * std::abs(one.*value - other.*value) > tolerance)
          return false;
      }
    }
  }
  return is_uneven;
}

std::size_t ReturnMap::uneven_repeats(std::size_t loops, double tolerance) const {
  for (std::size_t parts = loops - 1; parts > 1; --parts) {
    // The latest return may be one of those that come and go.
    for (std::size_t back = 0; back < loops && back + loops <= size(); ++back) {
      if (repeats_unevenly(size() - back, loops, parts, tolerance)) return parts;
    }
  }
  return 1;
}

}  // namespace refugia::analysis
