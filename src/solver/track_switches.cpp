// Steps end where a watched quantity crosses its threshold, so that each is smooth within.
#include <algorithm>
#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>
#include <utility>

#include "solver/track.hpp"

namespace refugia::solver {

// Sets the event's interval, and its controls, to those that hold at the value.
void Track::place_event(std::size_t event, double value) {
  const Event& traits = system_.events[event];
  double& low = column_[system_.rows.event(event, row::event_low)];
  double& high = column_[system_.rows.event(event, row::event_high)];
  if (traits.kind != Event::Kind::recall) {
    const bool holds = value > 0 || (value == 0 && traits.holds_at_zero);
    low = holds ? 0 : -infinity;
    high = holds ? infinity : 0;
    if (traits.kind == Event::Kind::comparison)
      column_[system_.control_row(traits.control)] = holds;
    return;
  }
  const Breakpoint before = member_.breakpoints.before(value);
  const Breakpoint after = member_.breakpoints.after(value);
  low = before.time;
  high = after.time;
  column_[system_.control_row(traits.control)] = before.order == 0 ? low : -infinity;
  column_[system_.control_row(traits.control + 1)] =
      after.order == 0 ? high - 2 * time_resolution * (std::abs(high) + 1e-280) : infinity;
}

// After a null step. Returns whether a control has changed, so that the rates are out of date.
bool Track::align_events() {
  bool changed = false;
  for (std::size_t i = 0; i < events_.size(); ++i) {
    const double value = events_[i].value = column_[system_.rows.event(i, row::event_value)];
    // One that has just been flipped may still be a rounding error short of its threshold.
    if (events_[i].flipped_at == time()) continue;
    const double low = column_[system_.rows.event(i, row::event_low)];
    const double high = column_[system_.rows.event(i, row::event_high)];
    if (value > low && value < high) continue;
    place_event(i, value);
    changed |= system_.events[i].kind != Event::Kind::kink &&
               low != column_[system_.rows.event(i, row::event_low)];
  }
  return changed;
}

double Track::watched_at(std::size_t event, double when) const {
  const std::size_t states = system_.dimension, delays = system_.delays.size();
  const std::size_t inputs = delays + system_.control_count;
  scratch_.resize(states + inputs + events_.size());
  const std::span<double> all(scratch_);
  for (std::size_t i = 0; i < states; ++i) all[i] = stored(i, when);
  for (std::size_t i = 0; i < delays; ++i) {
    const double lag = column_[system_.rows.delay(i, row::lag)];
    const double inside = (when > step_start() ? -side_margin : side_margin) * (when + lag);
    all[states + i] = stored(system_.delays[i].state, when - lag + inside);
  }
  for (std::size_t i = delays; i < inputs; ++i)
    all[states + i] = column_[system_.control_row(i - delays)];
  const StoredPast past(*this);
  system_.watched({member_.parameters, all.first(states), when, &past, all.subspan(states, inputs)},
                  all.last(events_.size()));
  return all[states + inputs + event];
}

double Track::precision_for(std::size_t event) const {
  // Missing a kink costs only the square of the miss.
  const double rtol = system_.settings.rtol;
  const double share =
      system_.events[event].kind == Event::Kind::kink ? std::sqrt(rtol) / 10 : rtol;
  return share * std::min(column_[row::wanted_step],
                          std::min(longest_step_, 1000 * column_[row::step])) +
         2 * time_resolution * time();
}

// The time in the attempt at which the event leaves its interval.
double Track::locate(std::size_t event, bool upward) const {
  const double threshold =
      column_[system_.rows.event(event, upward ? row::event_high : row::event_low)];
  const auto room = [&](double when) {
    const double above = watched_at(event, when) - threshold;
    return std::isnan(above) ? -1 : upward ? -above : above;
  };
  const double precision = precision_for(event);
  double from = step_start(), to = column_[row::step_end];
  double room_from = room(from), room_to = room(to);
  if (room_to >= 0) return to;
  // Starting on the threshold, it may have gone in before it came out.
  while (from == step_start() && room_from <= -1e-6 * room_to) {
    if (to - step_start() <= precision) return step_start();
    const double nearer = step_start() + (to - step_start()) / 4, room_nearer = room(nearer);
    if (room_nearer >= 0) {
      from = nearer, room_from = room_nearer;
    } else {
      to = nearer, room_to = room_nearer;
    }
  }
  boost::uintmax_t most_evaluations = 60;
  const auto close = [&](double a, double b) { return std::abs(b - a) <= precision / 4; };
  return boost::math::tools::toms748_solve(room, from, to, room_from, room_to, close,
                                           most_evaluations)
      .second;
}

Track::Review Track::review_events() {
  // Up to this error, the dense output of a step across a kink still shows where the kink is.
  constexpr double useless_error = 1e7;
  const double error = column_[row::error];
  if (error > useless_error) return Review::judge;
  std::vector<Crossing> found;
  for (std::size_t i = 0; i < events_.size(); ++i) {
    if (error > 1 && system_.events[i].kind == Event::Kind::comparison) continue;
    const double value = column_[system_.rows.event(i, row::event_value)];
    const bool upward = value > column_[system_.rows.event(i, row::event_high)];
    if (upward || value < column_[system_.rows.event(i, row::event_low)]) {
      found.push_back({i, upward, locate(i, upward)});
    }
  }
  std::ranges::sort(found, {}, &Crossing::time);
  const auto is_at_end = [&](const Crossing& crossing) {
    return column_[row::step_end] - crossing.time <= precision_for(crossing.event);
  };
  crossings_.clear();
  for (const Crossing& crossing : found) {
    if (is_at_end(crossing)) {
      if (error <= 1) crossings_.push_back(crossing);
    } else if (crossing.time - step_start() <= precision_for(crossing.event)) {
      flip(crossing);
      if (system_.events[crossing.event].kind != Event::Kind::kink) return Review::hold;
    } else {
      crossings_.clear();
      switch_stop_ = crossing.time;
      set_stop();
      return Review::hold;
    }
  }
  if (error <= 1 && system_.is_supervised()) limit_approach();
  return crossings_.empty() ? Review::judge : Review::judge_and_call;
}

// Only the ends of a step are watched, so it must not pass a threshold and come back.
void Track::limit_approach() {
  const double step = column_[row::step];
  for (std::size_t i = 0; i < events_.size(); ++i) {
    const double value = column_[system_.rows.event(i, row::event_value)];
    const double change = value - std::exchange(events_[i].value, value);
    const double threshold =
        column_[system_.rows.event(i, change > 0 ? row::event_high : row::event_low)];
    const double steps_away = (threshold - value) / change;
    events_[i].step_limit =
        steps_away >= 0 ? 1.5 * step * steps_away + 4 * precision_for(i) : infinity;
  }
  apply_step_limits();
}

void Track::apply_step_limits() {
  double limit = longest_step_;
  for (const WatchState& event : events_) limit = std::min(limit, event.step_limit);
  column_[row::longest_step] = std::max(limit, 1e3 * time_resolution * time());
}

void Track::flip(const Crossing& crossing) {
  const Event& traits = system_.events[crossing.event];
  WatchState& state = events_[crossing.event];
  const double threshold = column_[system_.rows.event(
      crossing.event, crossing.upward ? row::event_high : row::event_low)];
  if (traits.kind != Event::Kind::kink) {
    constexpr int flips_to_slide = 2, most_hasty_flips = 64;
    const double haste = 100 * precision_for(crossing.event) + 1e3 * time_resolution * time();
    state.hasty_flips = time() - state.flipped_at <= haste ? state.hasty_flips + 1 : 0;
    if (state.hasty_flips > most_hasty_flips) outcome_ = Outcome::chattering;
    if (state.hasty_flips >= flips_to_slide && !sliding_ &&
        traits.kind == Event::Kind::comparison && traits.reads_states) {
      sliding_ = crossing.event;
    }
  }
  state.flipped_at = time();
  state.step_limit = infinity;
  apply_step_limits();

  int order = traits.kind == Event::Kind::kink ? 2 : 1;
  if (traits.kind == Event::Kind::recall) {
    order = member_.breakpoints.before(threshold).order + 1;
    // A denormal would count as 0.
    const double below = std::min(std::nextafter(threshold, -infinity), threshold - 1e-300);
    place_event(crossing.event, crossing.upward ? threshold : below);
  } else {
    place_event(crossing.event, crossing.upward ? 1 : -1);
  }
  if (sliding_ == crossing.event) {
    column_[system_.rows.event(crossing.event, row::event_low)] = -infinity;
    column_[system_.rows.event(crossing.event, row::event_high)] = infinity;
    member_.jumped = true;
    become_stiff();
  }
  add_breakpoint(order);
  if (order == 1) {
    state_switch_flipped_ |= traits.reads_states;
    request_rates();
  }
}

void Track::stop_sliding(bool holds) {
  if (sliding_) place_event(*sliding_, holds ? 1 : -1);
  sliding_.reset();
}

void Track::add_breakpoint(int order) {
  if (system_.own_rings > 0) member_.breakpoints.add({time(), order}, time());
  set_stop();
}

}  // namespace refugia::solver
