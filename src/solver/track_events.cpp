#include <algorithm>
#include <cmath>

#include "solver/track.hpp"

namespace refugia::solver {

bool Track::handle_events() {
  refresh();
  crossing_.reset();
  const bool accepted = column_[row::step] > 0 && time() == column_[row::step_end];
  if (accepted) {
    if (section_) find_crossing();
    for (const Crossing& crossing : crossings_) flip(crossing);
    if (time() >= column_[row::stop]) {
      if (time() >= t_end_) outcome_ = Outcome::finished;
      const int order = member_.breakpoints.arrive(time()).value_or(Breakpoints::highest_order);
      // The last step says little about what follows a sharp breakpoint, and the estimate of a
      // step that is far too long can be small by chance.
      if (order <= 2 && !needs_rates_) column_[row::wanted_step] /= 2;
      if (order == 1) request_rates();
      switch_stop_ = infinity;
      set_stop();
    }
    make_room();
    check_bands();
  }
  crossings_.clear();
  if (!outcome_ && !needs_rates_ &&
      column_[row::wanted_step] < time_resolution * column_[row::step_end] + least_step) {
    handle_stall();
  }
  if (!outcome_ && column_[row::countdown] <= 0) audit();
  return accepted && (crossing_ || time() >= column_[row::alarm]);
}

void Track::set_stop() {
  column_[row::stop] = std::min({member_.breakpoints.next(), switch_stop_, t_end_});
  if (!system_.unbounded_lag) return;
  // A lag that is not constant has still to reach any breakpoint that is new.
  for (std::size_t i = 0; i < events_.size(); ++i) {
    if (system_.events[i].kind != Event::Kind::recall) continue;
    const double low = column_[system_.rows.event(i, row::event_low)];
    if (column_[system_.rows.event(i, row::event_high)] == infinity) place_event(i, low);
  }
}

void Track::make_room() {
  if (system_.own_rings == 0) return;
  History& history = member_.history;
  constexpr std::int64_t slack = 4;
  const auto is_safe = [&](std::int64_t index) {
    return index >= history.newest() + slack - history.capacity();
  };
  bool enough = true;
  for (std::size_t i = 0; i < system_.delays.size(); ++i) {
    enough = enough && is_safe(column_.integer(RowMap::cursor(i)) / History::piece_bytes);
  }
  if (system_.unbounded_lag && !is_safe(member_.oldest_wanted)) {
    // How far back it will read is unknown: keep twice the longest lag so far, and plenty.
    constexpr std::int64_t always_kept = 1 << 14, most_kept = 1 << 20;
    const std::int64_t later = member_.oldest_wanted + history.capacity() / 4;
    const bool outdated = history.at(0, later).begin < time() - 2 * member_.longest_lag;
    if (history.capacity() >= (outdated ? always_kept : most_kept)) {
      member_.oldest_wanted = later;
      column_.integer(row::oldest_wanted) = later * History::piece_bytes;
    } else {
      enough = false;
    }
  }
  if (enough) return;
  history.grow();
  history.attach(column_, system_.rows);
}

// The step has shrunk to the resolution of the time.
void Track::handle_stall() {
  const double instant = 1e-9 * time() + least_step;
  bool emptied = false;
  for (std::size_t i = 0; i < system_.dimension; ++i) {
    const double value = column_.of(i, row::value), rate = column_.of(i, row::rate);
    const bool abrupt = std::abs(value) < instant * std::abs(rate);
    const double start = std::abs(member_.start_values[i]);
    if (std::abs(value) > 1e100 ||
        (abrupt && value * rate > 0 && std::abs(value) > 10 * start + 10)) {
      outcome_ = Outcome::unbounded;
      return;
    }
    if (abrupt && system_.states[i].population && value > 0 && rate < 0) {
      set_to_zero(i);
      emptied = true;
    }
  }
  const bool finite = column_[row::error] < not_finite_error;
  const double small_step = 1e3 * time_resolution * time() + 1e3 * least_step;
  if (emptied) {
    step_after_rates_ = 1e-6 * time();
  } else if (system_.has_comparison && !finite && (time() > nudged_at_ + 8 * small_step)) {
    // A frozen branch may have no value beyond its threshold: step over that blindly.
    for (std::size_t i = 0; i < system_.states.size(); ++i) {
      double& value = column_.of(i, row::value);
      value += small_step * column_.of(i, row::rate);
      if (system_.states[i].population) value = std::max(value, 0.0);
    }
    column_[row::time] = std::min(time() + small_step, (time() + column_[row::stop]) / 2);
    nudged_at_ = time();
    column_[row::wanted_step] = 1e3 * small_step;
    request_rates();
  } else if (finite && !stiff_) {
    become_stiff();
    column_[row::wanted_step] = small_step;
  } else {
    outcome_ = finite ? Outcome::step_too_small : Outcome::not_finite;
  }
}

}  // namespace refugia::solver
