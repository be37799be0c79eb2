#include <algorithm>
#include <cmath>

#include "solver/track.hpp"

namespace refugia::solver {
namespace {

// A trial of the stiff method costs about as much as this many explicit steps in full lanes.
constexpr std::int64_t first_audit = 16384;
constexpr std::int64_t stiff_audit = 64;
// A stiff step must replace this many explicit ones to be worth it.
constexpr double worthwhile_gain = 12;

}  // namespace

bool Track::handle_events() {
  refresh();
  crossing_.reset();
  const bool accepted = column_[row::step] > 0 && time() == column_[row::step_end];
  if (accepted) {
    if (section_) find_crossing();
    for (const Crossing& crossing : crossings_) flip(crossing);
    if (time() >= column_[row::stop]) {
      if (time() >= t_end_) outcome_ = Outcome::finished;
      if (member_.breakpoints.arrive(time()) == 1) request_rates();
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
  if (!system_.open_reach) return;
  // A lag that is not constant has still to reach any breakpoint that is new.
  for (std::size_t i = 0; i < watches_.size(); ++i) {
    if (system_.watches[i].kind != Watch::Kind::recall) continue;
    const double low = column_[system_.rows.watch(i, row::watch_low)];
    if (column_[system_.rows.watch(i, row::watch_high)] == infinity) place_watch(i, low);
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
  for (std::size_t i = 0; i < system_.taps.size(); ++i) {
    enough = enough && is_safe(column_.integer(RowMap::cursor(i)) / History::piece_bytes);
  }
  if (system_.open_reach && !is_safe(member_.oldest_wanted)) {
    // How far back it will read is unknown: keep twice the longest lag so far, and plenty.
    constexpr std::int64_t always_kept = 1 << 14, most_kept = 1 << 20;
    const std::int64_t later = member_.oldest_wanted + history.capacity() / 4;
    const bool outdated = history.at(0, later).begin < time() - 2 * member_.reach;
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

void Track::check_bands() {
  bool left = false;
  for (std::size_t i = 0; i < system_.dimension; ++i) {
    const double value = column_.of(i, row::value);
    if (std::abs(value) > Gauge::ceiling) outcome_ = Outcome::unbounded;
    left |= value < column_.of(i, row::band_low) || value > column_.of(i, row::band_high);
  }
  if (left && !outcome_) regauge();
}

void Track::regauge() {
  // Relative accuracy means nothing at 0, so the first step from there has an absolute one.
  constexpr double tolerance_at_zero = 1e-24, tolerance_elsewhere = 1e-305;
  const double floor = gauge_.first_floor();
  bool ordinary = true;
  for (std::size_t i = 0; i < system_.dimension; ++i) {
    if (!system_.states[i].population) continue;
    const bool empty = column_.of(i, row::value) == 0;
    column_.of(i, row::absolute_tolerance) = empty ? tolerance_at_zero : tolerance_elsewhere;
    column_.of(i, row::band_low) = empty ? 0 : floor;
    column_.of(i, row::band_high) = empty ? 0 : Gauge::ceiling;
    ordinary &= empty || (member_.shifts[i] == 0 && column_.of(i, row::value) >= floor);
  }
  if (ordinary) return;

  std::vector<std::size_t> living;
  std::vector<std::int64_t> exponents;
  for (std::size_t i = 0; i < system_.dimension; ++i) {
    if (!system_.states[i].population || column_.of(i, row::value) == 0) continue;
    living.push_back(i);
    exponents.push_back(std::ilogb(column_.of(i, row::value)) - member_.shifts[i]);
  }
  double smallest = 1;
  for (std::size_t i = 0; i < system_.fixed_count; ++i) {
    const double size = std::abs(column_[system_.fixed_row(i)]);
    if (size > 0) smallest = std::min(smallest, size);
  }
  std::vector<Gauge::Setting> settings;
  gauge_.choose(exponents, smallest, settings);
  if (tracking_extents_) fold_extents();
  for (std::size_t i = 0; i < living.size(); ++i) {
    rescale(living[i], settings[i].shift);
    column_.of(living[i], row::band_low) = settings[i].band_low;
    column_.of(living[i], row::band_high) = settings[i].band_high;
  }
  if (tracking_extents_) reset_extent_rows();
  if (section_) set_section(section_->first, section_->second);
}

void Track::rescale(std::size_t state, std::int64_t shift) {
  if (shift == member_.shifts[state]) return;
  const double factor = std::ldexp(1.0, static_cast<int>(shift - member_.shifts[state]));
  member_.shifts[state] = shift;
  for (std::size_t i = state; i < system_.states.size(); i += system_.dimension) {
    for (std::size_t which = row::value; which < row::absolute_tolerance; ++which) {
      column_.of(i, which) *= factor;
    }
    if (const auto ring = system_.states[i].ring) member_.history.scale(*ring, factor);
  }
}

void Track::set_to_zero(std::size_t state) {
  if (tracking_extents_) fold_extents();
  for (std::size_t i = state; i < system_.states.size(); i += system_.dimension) {
    column_.of(i, row::value) = 0;
  }
  if (tracking_extents_) reset_extent_rows();
  if (member_.shifts[state] != 0) rescale(state, 0);
  regauge();
  add_breakpoint(1);
  request_rates();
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
    stiff_ = true;
    stiff_since_ = steps();
    column_[row::wanted_step] = small_step;
    schedule_audit(stiff_audit);
  } else {
    outcome_ = finite ? Outcome::step_too_small : Outcome::not_finite;
  }
}

std::int64_t Track::steps() const {
  return member_.steps_at_next_audit - static_cast<std::int64_t>(column_[row::countdown]);
}

void Track::schedule_audit(std::int64_t after) {
  if (after == 0) after = stiff_ ? stiff_audit : first_audit;
  const std::int64_t done = steps();
  member_.steps_at_next_audit =
      std::min(done + after, std::max(system_.settings.max_steps, done + 1));
  column_[row::countdown] = member_.steps_at_next_audit - done;
}

// The last two stages share a time, so their difference shows the dominant eigenvalue.
bool Track::is_limited_by_stability() const {
  namespace dp = dormand_prince;
  double rates = 0, values = 0;
  for (std::size_t i = 0; i < system_.dimension; ++i) {
    const double step = column_[row::step];
    double apart = (dp::a[6][0] - dp::a[5][0]) * column_.of(i, row::dense + 1);
    for (int j = 1; j < 6; ++j) {
      apart += (dp::a[6][j] - dp::a[5][j]) * step * column_.of(i, row::rate + j);
    }
    const double change = step * (column_.of(i, row::final_rate) - column_.of(i, row::rate + 5));
    rates = std::max(rates, std::abs(change) / tolerance(i));
    values = std::max(values, std::abs(apart) / tolerance(i));
  }
  // Below the bound of 3.3, as accuracy near a stiff slow manifold asks for somewhat less.
  constexpr double suspicious = 0.5;
  return rates > suspicious * values;
}

void Track::audit() {
  if (steps() >= system_.settings.max_steps) {
    outcome_ = Outcome::step_budget;
    return;
  }
  // Following a fast decay costs steps without end, and nothing returns from so far down.
  constexpr std::int64_t hopeless_shift = 1 << 16;
  for (std::size_t i = 0; i < system_.dimension; ++i) {
    if (member_.shifts[i] > hopeless_shift && column_.of(i, row::rate) < 0) set_to_zero(i);
  }
  if (stiff_) {
    const std::int64_t stint = steps() - stiff_since_;
    stiff_ = stint <= stiff_audit || stiff_gain_ >= worthwhile_gain * stiff_audit;
    // After a long stint it will probably be stiff again soon; after a failed trial, not.
    if (!stiff_) audit_interval_ = stint > 4 * stiff_audit ? first_audit / 8 : 2 * steps();
  } else if (!needs_rates_ && t_end_ - time() > 4 * first_audit * column_[row::step] &&
             is_limited_by_stability()) {
    stiff_ = true;
    stiff_since_ = steps();
  } else {
    audit_interval_ = first_audit / 8;
  }
  stiff_gain_ = 0;
  schedule_audit(stiff_ ? stiff_audit : std::min(audit_interval_, 16 * first_audit));
}

}  // namespace refugia::solver
