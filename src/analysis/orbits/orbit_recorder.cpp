#include "analysis/orbits/orbit_recorder.hpp"

#include <algorithm>
#include <cmath>

namespace refugia::analysis {

void Stretch::join(const Stretch& later) {
  last = later.last;
  low = std::min(low, later.low);
  high = std::max(high, later.high);
  area += later.area;
}

void Series::reset(std::size_t states, double start) {
  states_ = states;
  times_.assign(1, start);
  stretches_.clear();
}

void Series::add(double end, std::span<const Stretch> stretches) {
  times_.push_back(end);
  stretches_.insert(stretches_.end(), stretches.begin(), stretches.end());
}

void Series::drop_first(std::size_t count) {
  times_.erase(times_.begin(), times_.begin() + count);
  stretches_.erase(stretches_.begin(), stretches_.begin() + count * states_);
}

Stretch Series::over(std::size_t from, std::size_t to, std::size_t state) const {
  Stretch whole = at(from, state);
  for (std::size_t i = from + 1; i < to; ++i) whole.join(at(i, state));
  return whole;
}

std::size_t Series::first_after(double time) const {
  return std::upper_bound(times_.begin() + 1, times_.end() - 1, time) - times_.begin() - 1;
}

OrbitRecorder::OrbitRecorder(const Context& context)
    : context_(context),
      window_(context.dimension()),
      since_crossing_(context.dimension()),
      extents_(context.dimension()) {}

void OrbitRecorder::open(solver::Lane& lane) {
  windows_.reset(window_.size(), lane.time());
  returns_.reset(window_.size(), lane.time());
  level_.reset();
  has_crossed_ = false;
  for (std::size_t i = 0; i < window_.size(); ++i) {
    const double now = lane.coordinate(i, lane.time());
    window_[i] = since_crossing_[i] = {now, now, now, now, 0};
  }
  reopen(lane);
}

void OrbitRecorder::reopen(solver::Lane& lane) const {
  lane.track_extents(true);
  if (level_) lane.set_section(section_state_, *level_);
}

void OrbitRecorder::gather(solver::Lane& lane) {
  lane.take_extents(extents_);
  for (std::size_t i = 0; i < window_.size(); ++i) {
    const Stretch taken{0, 0, extents_[i].low, extents_[i].high, extents_[i].area};
    window_[i].join(taken);
    since_crossing_[i].join(taken);
  }
  const std::optional<double> crossing = lane.crossing();
  if (!crossing || !level_) return;
  for (std::size_t i = 0; i < window_.size(); ++i) {
    since_crossing_[i].last = i == section_state_ ? *level_ : lane.coordinate(i, *crossing);
    extents_[i].area = lane.area_after(i, *crossing);
    since_crossing_[i].area -= extents_[i].area;
  }
  constexpr std::size_t most_returns = 2048;
  if (returns_.size() == most_returns) returns_.drop_first(most_returns / 4);
  if (has_crossed_) {
    returns_.add(*crossing, since_crossing_);
  } else {
    returns_.reset(window_.size(), *crossing);
  }
  has_crossed_ = true;
  for (std::size_t i = 0; i < window_.size(); ++i) {
    const double at = since_crossing_[i].last;
    since_crossing_[i] = {at, at, at, at, extents_[i].area};
  }
}

void OrbitRecorder::close_window(const solver::Lane& lane) {
  if (windows_.size() > 0 && windows_.end(windows_.size() - 1) == lane.time()) return;
  for (std::size_t i = 0; i < window_.size(); ++i)
    window_[i].last = lane.coordinate(i, lane.time());
  windows_.add(lane.time(), window_);
  for (Stretch& stretch : window_) stretch = {stretch.last, 0, stretch.last, stretch.last, 0};
}

double OrbitRecorder::weight(std::size_t state, const Stretch& stretch) const {
  // The error of a logarithm grows with the number of orders of magnitude that it has crossed.
  if (context_.is_population(state)) return 1 / (1 + stretch.range());
  return 1 / context_.real_scale(std::max(-stretch.low, stretch.high));
}

void OrbitRecorder::place_section(solver::Lane& lane, const StateSet& excluded) {
  constexpr std::size_t recent_windows = 3;
  const std::size_t from = windows_.size() - std::min(recent_windows, windows_.size());
  const auto middle = [&](std::size_t state, const Stretch& seen) {
    // In a deep trough the timing says little about the rest of the loop.
    constexpr double deepest = 6;
    const double half = seen.range() / 2;
    return seen.high - (context_.is_population(state) ? std::min(half, deepest) : half);
  };
  if (level_ && !excluded[section_state_]) {
    const Stretch seen = windows_.over(from, windows_.size(), section_state_);
    const double latest = has_crossed_ ? returns_.begin(returns_.size()) : placed_at_;
    const double margin = (seen.high - middle(section_state_, seen)) / 3;
    const bool central = *level_ > seen.low + margin && *level_ < seen.high - margin;
    if (central && latest >= windows_.begin(from)) return;
  }

  // A state that goes up and down is preferred to one that only drifts.
  double widest = context_.noise();
  level_.reset();
  for (std::size_t i = 0; i < window_.size(); ++i) {
    const Stretch seen = windows_.over(from, windows_.size(), i);
    if (excluded[i] || !std::isfinite(seen.low)) continue;
    const double swing = (seen.range() - 0.99 * std::abs(seen.last - seen.first)) * weight(i, seen);
    if (swing <= widest) continue;
    widest = swing;
    section_state_ = i;
    level_ = middle(i, seen);
  }
  has_crossed_ = false;
  placed_at_ = lane.time();
  returns_.reset(window_.size(), lane.time());
  lane.clear_section();
  if (level_) lane.set_section(section_state_, *level_);
}

double value_of(const Context& context, std::size_t state, double coordinate) {
  if (!context.is_population(state)) return coordinate;
  if (std::isinf(coordinate) && coordinate < 0) return 0;
  return std::max(std::exp(coordinate), std::numeric_limits<double>::min());
}

}  // namespace refugia::analysis
