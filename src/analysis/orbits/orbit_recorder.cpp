#include "analysis/orbits/orbit_recorder.hpp"

#include "analysis/criteria/cycles.hpp"

namespace refugia::analysis {

OrbitRecorder::OrbitRecorder(std::size_t dimension)
    : window_(dimension), since_crossing_(dimension), extents_(dimension) {}

void OrbitRecorder::open(solver::Lane& lane) {
  const double time = lane.time();
  orbit_.windows.reset(window_.size(), time);
  orbit_.returns.reset(window_.size(), time);
  orbit_.section.reset();
  has_crossed_ = false;
  for (std::size_t i = 0; i < window_.size(); ++i) {
    const double now = lane.solution().coordinate(i, time);
    window_[i] = since_crossing_[i] = {now, now, now, now, 0};
  }
  reopen(lane);
}

void OrbitRecorder::reopen(solver::Lane& lane) const {
  lane.extrema().start();
  if (orbit_.section) lane.section().set(orbit_.section->state, orbit_.section->level);
}

void OrbitRecorder::gather(solver::Lane& lane) {
  lane.extrema().take(extents_);
  for (std::size_t i = 0; i < window_.size(); ++i) {
    const Segment taken{0, 0, extents_[i].low, extents_[i].high, extents_[i].area};
    window_[i].join(taken);
    since_crossing_[i].join(taken);
  }
  const std::optional<double> crossing = lane.section().crossing();
  // The last step of a run may be gathered twice.
  const bool is_new = crossing && !(has_crossed_ && *crossing <= orbit_.returns.latest());
  if (is_new && orbit_.section) add_return(lane, *orbit_.section, *crossing);
}

void OrbitRecorder::add_return(solver::Lane& lane, const PoincareSection& section, double time) {
  using namespace criteria::section;
  const std::size_t count = window_.size();
  // The part of the step after the crossing belongs to the next loop.
  for (std::size_t i = 0; i < count; ++i) {
    const bool is_on_level = i == section.state && !lane.section().was_crossed_by_jump();
    since_crossing_[i].last = is_on_level ? section.level : lane.solution().coordinate(i, time);
    extents_[i].area = lane.extrema().area_after(i, time);
    since_crossing_[i].area -= extents_[i].area;
  }
  if (orbit_.returns.size() == most_returns) orbit_.returns.drop_first(dropped_returns);
  if (has_crossed_) {
    orbit_.returns.add(time, since_crossing_);
  } else {
    orbit_.returns.reset(count, time);
  }
  has_crossed_ = true;
  for (std::size_t i = 0; i < count; ++i) {
    const double at = since_crossing_[i].last;
    since_crossing_[i] = {at, at, at, at, extents_[i].area};
  }
}

void OrbitRecorder::close_window(const PresentState& now) {
  if (orbit_.windows.size() > 0 && orbit_.windows.latest() == now.time) return;
  for (std::size_t i = 0; i < window_.size(); ++i) window_[i].last = now.states[i].coordinate;
  orbit_.windows.add(now.time, window_);
  for (Segment& segment : window_) segment = {segment.last, 0, segment.last, segment.last, 0};
}

void OrbitRecorder::close_last_window(solver::Lane& lane, const PresentState& now) {
  orbit_.section.reset();
  gather(lane);
  close_window(now);
}

void OrbitRecorder::move_section(solver::Lane& lane,
                                 const std::optional<PoincareSection>& section) {
  orbit_.section = section;
  orbit_.returns.reset(window_.size(), lane.time());
  has_crossed_ = false;
  lane.section().clear();
  if (section) lane.section().set(section->state, section->level);
}

}  // namespace refugia::analysis
