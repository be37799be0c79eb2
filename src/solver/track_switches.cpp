// Steps end where a watched quantity crosses its threshold, so that each is smooth within.
#include <algorithm>
#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>
#include <utility>

#include "solver/track.hpp"

namespace refugia::solver {

// Sets the watch's interval, and its controls, to those that hold at the value.
void Track::place_watch(std::size_t watch, double value) {
  const Watch& traits = system_.watches[watch];
  double& low = column_[system_.rows.watch(watch, row::watch_low)];
  double& high = column_[system_.rows.watch(watch, row::watch_high)];
  if (traits.kind != Watch::Kind::recall) {
    const bool holds = value > 0 || (value == 0 && traits.holds_at_zero);
    low = holds ? 0 : -infinity;
    high = holds ? infinity : 0;
    if (traits.kind == Watch::Kind::comparison)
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
bool Track::align_watches() {
  bool changed = false;
  for (std::size_t i = 0; i < watches_.size(); ++i) {
    const double value = watches_[i].value = column_[system_.rows.watch(i, row::watched)];
    // One that has just been flipped may still be a rounding error short of its threshold.
    if (watches_[i].flipped_at == time()) continue;
    const double low = column_[system_.rows.watch(i, row::watch_low)];
    const double high = column_[system_.rows.watch(i, row::watch_high)];
    if (value > low && value < high) continue;
    place_watch(i, value);
    changed |= system_.watches[i].kind != Watch::Kind::kink &&
               low != column_[system_.rows.watch(i, row::watch_low)];
  }
  return changed;
}

double Track::watched_at(std::size_t watch, double when) const {
  const std::size_t states = system_.dimension, taps = system_.taps.size();
  const std::size_t inputs = taps + system_.control_count;
  scratch_.resize(states + inputs + watches_.size());
  const std::span<double> all(scratch_);
  for (std::size_t i = 0; i < states; ++i) all[i] = stored(i, when);
  for (std::size_t i = 0; i < taps; ++i) {
    const double lag = column_[system_.rows.tap(i, row::lag)];
    const double inside = (when > step_start() ? -side_margin : side_margin) * (when + lag);
    all[states + i] = stored(system_.taps[i].state, when - lag + inside);
  }
  for (std::size_t i = taps; i < inputs; ++i)
    all[states + i] = column_[system_.control_row(i - taps)];
  const StoredPast past(*this);
  system_.watched({member_.parameters, all.first(states), when, &past, all.subspan(states, inputs)},
                  all.last(watches_.size()));
  return all[states + inputs + watch];
}

double Track::precision_for(std::size_t watch) const {
  // Missing a kink costs only the square of the miss.
  const double rtol = system_.settings.rtol;
  const double share =
      system_.watches[watch].kind == Watch::Kind::kink ? std::sqrt(rtol) / 10 : rtol;
  return share * std::min(column_[row::wanted_step],
                          std::min(longest_step_, 1000 * column_[row::step])) +
         2 * time_resolution * time();
}

// The time in the attempt at which the watch leaves its interval.
double Track::locate(std::size_t watch, bool upward) const {
  const double threshold =
      column_[system_.rows.watch(watch, upward ? row::watch_high : row::watch_low)];
  const auto room = [&](double when) {
    const double above = watched_at(watch, when) - threshold;
    return std::isnan(above) ? -1 : upward ? -above : above;
  };
  const double precision = precision_for(watch);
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

Track::Review Track::review_watches() {
  // Up to this error, the dense output of a step across a kink still shows where the kink is.
  constexpr double useless_error = 1e7;
  const double error = column_[row::error];
  if (error > useless_error) return Review::judge;
  std::vector<Crossing> found;
  for (std::size_t i = 0; i < watches_.size(); ++i) {
    if (error > 1 && system_.watches[i].kind == Watch::Kind::comparison) continue;
    const double value = column_[system_.rows.watch(i, row::watched)];
    const bool upward = value > column_[system_.rows.watch(i, row::watch_high)];
    if (upward || value < column_[system_.rows.watch(i, row::watch_low)]) {
      found.push_back({i, upward, locate(i, upward)});
    }
  }
  std::ranges::sort(found, {}, &Crossing::time);
  const auto is_at_end = [&](const Crossing& crossing) {
    return column_[row::step_end] - crossing.time <= precision_for(crossing.watch);
  };
  crossings_.clear();
  for (const Crossing& crossing : found) {
    if (is_at_end(crossing)) {
      if (error <= 1) crossings_.push_back(crossing);
    } else if (crossing.time - step_start() <= precision_for(crossing.watch)) {
      flip(crossing);
      if (system_.watches[crossing.watch].kind != Watch::Kind::kink) return Review::hold;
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
  for (std::size_t i = 0; i < watches_.size(); ++i) {
    const double value = column_[system_.rows.watch(i, row::watched)];
    const double change = value - std::exchange(watches_[i].value, value);
    const double threshold =
        column_[system_.rows.watch(i, change > 0 ? row::watch_high : row::watch_low)];
    const double steps_away = (threshold - value) / change;
    watches_[i].step_limit =
        steps_away >= 0 ? 1.5 * step * steps_away + 4 * precision_for(i) : infinity;
  }
  apply_step_limits();
}

void Track::apply_step_limits() {
  double limit = longest_step_;
  for (const WatchState& watch : watches_) limit = std::min(limit, watch.step_limit);
  column_[row::longest_step] = std::max(limit, 1e3 * time_resolution * time());
}

void Track::flip(const Crossing& crossing) {
  const Watch& traits = system_.watches[crossing.watch];
  WatchState& state = watches_[crossing.watch];
  const double threshold = column_[system_.rows.watch(
      crossing.watch, crossing.upward ? row::watch_high : row::watch_low)];
  if (traits.kind != Watch::Kind::kink) {
    constexpr int flips_to_slide = 2, most_hasty_flips = 64;
    const double haste = 100 * precision_for(crossing.watch) + 1e3 * time_resolution * time();
    state.hasty_flips = time() - state.flipped_at <= haste ? state.hasty_flips + 1 : 0;
    if (state.hasty_flips > most_hasty_flips) outcome_ = Outcome::chattering;
    if (state.hasty_flips >= flips_to_slide && !sliding_ &&
        traits.kind == Watch::Kind::comparison && traits.reads_states) {
      sliding_ = crossing.watch;
    }
  }
  state.flipped_at = time();
  state.step_limit = infinity;
  apply_step_limits();

  int order = traits.kind == Watch::Kind::kink ? 2 : 1;
  if (traits.kind == Watch::Kind::recall) {
    order = member_.breakpoints.before(threshold).order + 1;
    // A denormal would count as 0.
    const double below = std::min(std::nextafter(threshold, -infinity), threshold - 1e-300);
    place_watch(crossing.watch, crossing.upward ? threshold : below);
  } else {
    place_watch(crossing.watch, crossing.upward ? 1 : -1);
  }
  if (sliding_ == crossing.watch) {
    column_[system_.rows.watch(crossing.watch, row::watch_low)] = -infinity;
    column_[system_.rows.watch(crossing.watch, row::watch_high)] = infinity;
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
  if (sliding_) place_watch(*sliding_, holds ? 1 : -1);
  sliding_.reset();
}

void Track::add_breakpoint(int order) {
  if (system_.own_rings > 0) member_.breakpoints.add({time(), order}, time());
  set_stop();
}

}  // namespace refugia::solver
