#include "solver/events/events.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "formula/invariant.hpp"

namespace refugia::solver {

void Events::set_longest_step(double step) {
  column_[row::longest_step] = column_[row::step_ceiling] = step;
}

void Events::reset() {
  states_.assign(system_.events.size(), {});
  for (std::size_t i = 0; i < states_.size(); ++i) {
    place(i, infinity);
    entry(i, row::event_start_value) = 0;
    entry(i, row::event_step_limit) = infinity;
  }
  pending_.clear();
  stop_ = infinity;
  sliding_.reset();
}

Breakpoints::OrderFor Events::order_for(std::size_t lagged_time) const {
  return [this, state = system_.events[lagged_time].state](const Breakpoint& breakpoint) {
    const int order = breakpoint.order +
                      (breakpoint.event ? system_.events[*breakpoint.event].smoothing[state] : 0);
    return order < system_.followed_order ? order : Breakpoints::highest_order;
  };
}

// Sets the event's interval, and its controls, to those that hold at the value.
void Events::place(std::size_t event, double value) {
  const Event& traits = system_.events[event];
  double &low = entry(event, row::event_low), &high = entry(event, row::event_high);
  if (traits.kind == Event::Kind::floor) {
    low = std::isfinite(value) ? std::floor(value) : 0;
    high = low + 1;
    control(event, 0) = 0;
    control(event, 1) = low;
    return;
  }
  if (traits.kind != Event::Kind::lagged_time) {
    const bool holds = value > 0 || (value == 0 && traits.holds_at_zero);
    low = holds ? 0 : -infinity;
    high = holds ? infinity : 0;
    if (traits.is_jump()) control(event, 0) = holds;
    if (traits.kind == Event::Kind::sign) {
      control(event, 1) = value != 0;
      if (value == 0) low = 0;
    }
    return;
  }
  const Breakpoint before = breakpoints_.before(value, order_for(event)),
                   after = breakpoints_.after(value, order_for(event));
  low = before.time;
  high = after.time;
  control(event, 0) = before.order == 0 ? low : -infinity;
  control(event, 1) =
      after.order == 0 ? high - 2 * time_resolution * (std::abs(high) + 1e-280) : infinity;
}

void Events::place_beside(std::size_t event, double threshold, bool above) {
  const double from = system_.events[event].kind == Event::Kind::floor ? threshold : 0;
  place(event, from + (above ? 0.5 : -0.5));
}

void Events::notice_new_breakpoints() {
  for (std::size_t i = 0; i < states_.size(); ++i) {
    const bool is_time = system_.events[i].kind == Event::Kind::lagged_time;
    if (is_time && entry(i, row::event_high) == infinity) place(i, entry(i, row::event_low));
  }
}

bool Events::align() {
  bool changed = false;
  for (std::size_t i = 0; i < states_.size(); ++i) {
    const double value = entry(i, row::event_start_value) = entry(i, row::event_value);
    const Event& traits = system_.events[i];
    const double low = entry(i, row::event_low), high = entry(i, row::event_high);
    const std::optional<double> before = std::exchange(states_[i].value_before_jump, std::nullopt);
    if (before && (value != *before || value == 0) && traits.kind != Event::Kind::lagged_time) {
      states_[i].fired_at = -infinity;
      if (sliding_ == i) sliding_.reset(), place(i, value), changed = true;
    }
    if (value > low && value < high) continue;
    // One that has just fired may still be a rounding error short of its threshold. The argument
    // of floor(12*mod(t, 1)) has then jumped far away as well.
    const bool is_far =
        traits.kind == Event::Kind::floor && (value < low - 0.5 || value > high + 0.5);
    if (states_[i].fired_at == column_.time() && !is_far) continue;
    place(i, value);
    changed |= traits.kind != Event::Kind::kink && low != entry(i, row::event_low);
    changed |= traits.kind == Event::Kind::sign && high != entry(i, row::event_high);
  }
  return changed;
}

void Events::note_jump() {
  for (std::size_t i = 0; i < states_.size(); ++i) {
    states_[i].value_before_jump = entry(i, row::event_start_value);
    entry(i, row::event_step_limit) = infinity;
  }
  stop_ = infinity;
  if (!states_.empty()) apply_step_limits();
}

double Events::precision_for(std::size_t event) const {
  const double step =
      std::min({column_[row::wanted_step], column_[row::step_ceiling], 1000 * column_[row::step]});
  return system_.events[event].precision * step + 2 * time_resolution * column_.time();
}

std::vector<Events::Crossing> Events::find_crossings() {
  std::vector<Crossing> found;
  for (std::size_t i = 0; i < states_.size(); ++i) {
    // A jump is frozen during a step, so it cannot be the cause of a large error.
    if (column_[row::error] > 1 && system_.events[i].is_jump()) continue;
    const double value = entry(i, row::event_value);
    const bool upward = value > entry(i, row::event_high);
    if (upward || value < entry(i, row::event_low)) {
      found.push_back(
          {i, upward, locator_.locate(i, threshold(i, upward), upward, precision_for(i))});
    }
  }
  std::ranges::sort(found, {}, &Crossing::time);
  return found;
}

Events::Finding Events::review_attempt() {
  // Up to this error, the dense output of a step across a kink still shows where the kink is.
  constexpr double useless_error = 1e7;
  const double error = column_[row::error];
  if (states_.empty() || error > useless_error) return Finding::none;
  pending_.clear();
  for (const Crossing& crossing : find_crossings()) {
    const double precision = precision_for(crossing.event);
    if (column_[row::step_end] - crossing.time <= precision) {
      if (error <= 1) pending_.push_back(crossing);
    } else if (crossing.time - column_[row::step_start] <= precision) {
      fire(crossing);
      if (system_.events[crossing.event].kind != Event::Kind::kink) return Finding::retry;
    } else {
      pending_.clear();
      stop_ = crossing.time;
      return Finding::retry;
    }
  }
  return pending_.empty() ? Finding::none : Finding::at_end;
}

void Events::fire_pending(bool accepted) {
  if (accepted) {
    for (const Crossing& crossing : pending_) fire(crossing);
  }
  pending_.clear();
}

void Events::apply_step_limits() {
  double limit = column_[row::step_ceiling];
  for (std::size_t i = 0; i < states_.size(); ++i)
    limit = std::min(limit, entry(i, row::event_step_limit));
  column_[row::longest_step] = std::max(limit, 1e3 * time_resolution * column_.time());
}

void Events::fire(const Crossing& crossing) {
  const std::size_t event = crossing.event;
  const Event& traits = system_.events[event];
  State& state = states_[event];
  const double now = column_.time();
  Transition transition{traits.kind == Event::Kind::kink ? 2 : 1, traits.reads_states};
  transition.in_rates = traits.in_rates;
  transition.event = event;
  if (traits.kind != Event::Kind::kink && traits.in_rates) {
    constexpr int flips_to_slide = 2, most_quick_flips = 64;
    const double quick = 100 * precision_for(event) + 1e3 * time_resolution * now;
    state.quick_flips = now - state.fired_at <= quick ? state.quick_flips + 1 : 0;
    transition.chatters = state.quick_flips > most_quick_flips;
    if (state.quick_flips >= flips_to_slide && !sliding_ && traits.is_jump() &&
        traits.reads_states) {
      sliding_ = event;
    }
  }
  state.fired_at = now;
  entry(event, row::event_step_limit) = infinity;
  apply_step_limits();

  const double crossed = threshold(event, crossing.upward);
  if (traits.kind == Event::Kind::lagged_time) {
    transition.order = breakpoints_.before(crossed, order_for(event)).order + 1;
    // A denormal would count as 0.
    const double below = std::min(std::nextafter(crossed, -infinity), crossed - 1e-300);
    place(event, crossing.upward ? crossed : below);
  } else {
    place_beside(event, crossed, crossing.upward);
  }
  transition.starts_sliding = sliding_ == event;
  if (transition.starts_sliding) {
    if (traits.kind == Event::Kind::floor) {
      control(event, 0) = crossing.upward;
      control(event, 1) = crossed - 1;
    }
    entry(event, row::event_low) = -infinity;
    entry(event, row::event_high) = infinity;
  }
  listener_.on_event(transition);
}

void Events::stop_sliding(bool holds) {
  REFUGIA_ASSERT(sliding_.has_value(), "only a sliding solution can leave its threshold");
  if (sliding_) {
    const bool is_floor = system_.events[*sliding_].kind == Event::Kind::floor;
    place_beside(*sliding_, is_floor ? control(*sliding_, 1) + 1 : 0, holds);
  }
  sliding_.reset();
}

}  // namespace refugia::solver
