#include "solver/history/trajectory.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "formula/invariant.hpp"
#include "solver/history/initial_past.hpp"

namespace refugia::solver {
namespace {

void scale_by_power_of_two(std::span<double> values, std::int64_t power) {
  if (power == 0) return;
  const double factor = formula::Extended(1, power).to_double();
  for (double& value : values) {
    value = std::isnormal(factor) ? value * factor : std::scalbln(value, power);
  }
}

}  // namespace

bool Trajectory::begin(std::span<const double> parameters, const model::InitialHistory& initial,
                       double longest_constant_lag, Breakpoints& breakpoints) {
  saved_.parameters = parameters;
  saved_.initial = &initial;
  saved_.shifts.assign(system_.dimension, 0);
  saved_.past_shifts.clear();
  saved_.extended = false;
  saved_.oldest_wanted = 0;
  column_[row::longest_lag] = longest_constant_lag;
  saved_.history.reset(system_.own_rings, system_.unbounded_lag);
  bool valid = system_.start.find(parameters, initial, saved_.start);
  if (valid && system_.own_rings > 0) {
    const InitialPast past(system_, initial, saved_.start);
    if (system_.unbounded_lag) note_lag(past.longest_variable_lag(parameters));
    valid = past.record(longest_lag(), saved_.history, breakpoints);
  }
  attach(saved_.start.values, 0);
  return valid;
}

void Trajectory::restore(const Saved& saved, std::span<const double> values, double time) {
  saved_ = saved;
  column_[row::longest_lag] = saved.longest_lag;
  attach(values, time);
}

Trajectory::Saved Trajectory::saved() const {
  const History& history = saved_.history;
  std::int64_t first = history.oldest();
  // Under forcing that does not repeat, a lag may at any time grow beyond all that it has been.
  const bool may_jump = system_.unbounded_lag && system_.forced && !system_.seasonal;
  if (system_.own_rings > 0 && !may_jump) {
    const double lags_kept = system_.unbounded_lag ? 4 : 1;
    const double since = column_[row::step_start] - lags_kept * longest_lag();
    first = std::max(first, history.find(since) - 1);
  }
  return {saved_.parameters, saved_.initial,
          saved_.start,      history.tail(system_.own_rings, first),
          saved_.shifts,     saved_.past_shifts,
          saved_.extended,   std::max(saved_.oldest_wanted, first),
          longest_lag()};
}

void Trajectory::attach(std::span<const double> values, double time) {
  REFUGIA_ASSERT(values.size() == system_.dimension, "one value for each dynamic state");
  shift_jumped_at_ = -infinity;
  column_[row::time] = column_[row::step_start] = column_[row::step_end] = time;
  for (std::size_t i = 0; i < values.size(); ++i) column_.of(i, row::value) = values[i];
  saved_.history.set_rings(system_.own_rings, system_.ring_states.size());
  attach_history();
  column_.integer(row::oldest_wanted) = system_.unbounded_lag
                                            ? saved_.oldest_wanted * History::piece_bytes
                                            : std::numeric_limits<std::int64_t>::max();
  for (std::size_t i = 0; i < system_.delays.size(); ++i) {
    column_.integer(RowMap::cursor(i)) = cursor_at(i, time);
  }
}

void Trajectory::attach_history() {
  saved_.history.attach(column_, system_.rows);
  column_.integer(row::oldest_plain) =
      std::max(saved_.history.oldest(), saved_.past_shifts.end()) * History::piece_bytes;
}

std::int64_t Trajectory::cursor_at(std::size_t delay, double time) const {
  const double lagged = time - lag(delay) - side_margin * (time + lag(delay));
  return saved_.history.find(lagged) * History::piece_bytes;
}

void Trajectory::advance_cursors() {
  for (std::size_t i = 0; i < system_.delays.size(); ++i) {
    column_.integer(RowMap::next_cursor(i)) = cursor_at(i, column_[row::step_end]);
  }
}

void Trajectory::make_room() {
  if (system_.own_rings == 0) return;
  History& history = saved_.history;
  constexpr std::int64_t slack = 4;
  const auto is_safe = [&](std::int64_t index) {
    return index >= history.newest() + slack - history.capacity();
  };
  bool enough = true;
  for (std::size_t i = 0; i < system_.delays.size(); ++i) {
    enough = enough && is_safe(column_.integer(RowMap::cursor(i)) / History::piece_bytes);
  }
  if (system_.unbounded_lag && !is_safe(saved_.oldest_wanted)) {
    // How far back it will read is unknown: keep twice the longest lag so far, and many steps.
    constexpr std::int64_t always_kept = 1 << 14, most_kept = 1 << 20;
    const std::int64_t later = saved_.oldest_wanted + history.capacity() / 4;
    const bool outdated = history.at(0, later).begin < column_.time() - 2 * longest_lag();
    if (history.capacity() >= (outdated ? always_kept : most_kept)) {
      saved_.oldest_wanted = later;
      column_.integer(row::oldest_wanted) = later * History::piece_bytes;
    } else {
      enough = false;
    }
  }
  if (enough) return;
  history.grow();
  attach_history();
}

Piece Trajectory::step_piece(std::size_t state) const {
  const double step = column_[row::step];
  Piece piece{column_[row::step_start], column_[row::step_end], step > 0 ? 1 / step : 0, {}};
  for (std::size_t i = 0; i < piece.a.size(); ++i) piece.a[i] = column_.of(state, row::dense + i);
  return piece;
}

Shifted Trajectory::from_history(std::size_t state, double when, bool slope) const {
  if (when < 0 && state < system_.dimension && !slope) {
    return {model::StartPast(*saved_.initial, saved_.start).value(state, when), 0};
  }
  const auto ring = system_.states[state].ring;
  if (!ring) return {column_.of(state, slope ? row::rate : row::value), shift(state)};
  const std::int64_t index = saved_.history.find(when);
  const Piece& piece = saved_.history.at(*ring, index);
  when = std::max(when, piece.begin);
  return {slope ? piece.slope(when) : piece.value(when), shift_of_piece(state, index)};
}

Shifted Trajectory::value(std::size_t state, double when) const {
  Shifted found{column_.of(state, row::value), shift(state)};
  if (when < column_[row::step_start]) {
    found = from_history(state, when, false);
  } else if (when != column_.time()) {
    found.stored = step_piece(state).value(when);
    if (has_jumped_in_shift() && when < column_.time()) found.shift = step_shifts_[own(state)];
  }
  return system_.states[state].population ? found.at_least_zero() : found;
}

Shifted Trajectory::slope(std::size_t state, double when) const {
  if (when < column_[row::step_start]) return from_history(state, when, true);
  return {step_piece(state).slope(when), shift(state)};
}

std::pair<Shifted, Shifted> Trajectory::recent_range(std::size_t state, bool positive) const {
  Shifted low{column_.of(state, row::value), shift(state)}, high = low;
  const auto ring = system_.states[state].ring;
  if (!ring) return {low, high};
  const History& history = saved_.history;
  const double since = column_.time() - longest_lag();
  const auto include = [&](Shifted value) {
    if (positive && low.stored == 0) low = high = value;
    if (value.with_shift(low.shift) < low.stored) low = value;
    if (value.with_shift(high.shift) > high.stored) high = value;
  };
  // Within a run of pieces that have one shift, the stored values compare as they are.
  bool covered = false;
  for (std::int64_t i = history.newest(); i >= history.oldest() && !covered;) {
    const std::int64_t run_shift = shift_of_piece(state, i);
    const std::int64_t first = std::max(history.oldest(), saved_.past_shifts.start_of_run(i));
    double least = infinity, greatest = -infinity;
    for (; i >= first && !covered; --i) {
      const Piece& piece = history.at(*ring, i);
      covered = piece.begin <= since;
      const double value = covered ? piece.value(since) : piece.a[0];
      if (positive && !(value > 0)) continue;
      least = std::min(least, value), greatest = std::max(greatest, value);
    }
    if (least > greatest) continue;
    include({least, run_shift});
    include({greatest, run_shift});
  }
  return {low, high};
}

void Trajectory::corners(double from, double to, std::vector<double>& times,
                         std::int64_t most) const {
  if (system_.own_rings == 0) return;
  const History& history = saved_.history;
  const std::int64_t first = history.find(from);
  const std::int64_t stride = most == 0 ? 1 : 1 + std::max(history.find(to) - first, 0L) / most;
  for (std::int64_t i = first; i <= history.newest(); i += stride) {
    const double corner = history.at(0, i).end;
    if (corner >= to) break;
    if (corner > from && (times.empty() || corner != times.back())) times.push_back(corner);
  }
}

bool Trajectory::overlaps(std::size_t delay) const {
  const double back = lag(delay);
  return back == 0 || column_[row::step] > back + side_margin * (column_[row::step_end] + back);
}

Shifted Trajectory::delayed(std::size_t delay, double time, double present) const {
  const double back = lag(delay), margin = inward_margin(time, back);
  const Delay& term = system_.delays[delay];
  const std::int64_t now = shift(term.state);
  if (back == 0) return {present, now};
  const auto at = [&](double when) {
    const std::int64_t index = saved_.history.find(when + margin);
    return Shifted{saved_.history.at(term.ring, index).value(when),
                   shift_of_piece(term.state, index)};
  };
  if (!overlaps(delay)) return at(time - back);
  return {present + (at(time - back).with_shift(now) - at(time).with_shift(now)), now};
}

std::optional<std::int64_t> Trajectory::shift_of_delay(std::size_t delay) const {
  const std::int64_t first = column_.integer(RowMap::cursor(delay)) / History::piece_bytes;
  const std::int64_t last = column_.integer(RowMap::next_cursor(delay)) / History::piece_bytes;
  if (overlaps(delay) || saved_.past_shifts.of(first) != saved_.past_shifts.of(last))
    return std::nullopt;
  return shift_of_piece(system_.delays[delay].state, first);
}

std::int64_t Trajectory::first_piece_in_use() const {
  // A lag that varies may grow before the shifts are next chosen.
  const double lag = longest_lag() * (system_.unbounded_lag ? 2 : 1);
  std::int64_t first = saved_.history.find(column_.time() - lag);
  for (std::size_t i = 0; i < system_.delays.size(); ++i) {
    first = std::min(first, column_.integer(RowMap::cursor(i)) / History::piece_bytes);
  }
  return first;
}

void Trajectory::set_shifts(std::span<const std::int64_t> shifts, bool extended) {
  REFUGIA_ASSERT(shifts.size() == system_.dimension, "one shift for each dynamic state");
  History& history = saved_.history;
  saved_.extended = extended;
  if (system_.own_rings > 0) {
    // The newest piece is the first guess at the next step, so it always has the present shifts.
    // After a jump they might not hold it. A member resumed just then knows only that it has
    // others.
    const bool keeps_newest =
        has_jumped_in_shift() || saved_.past_shifts.of(history.newest()) != nullptr;
    const std::int64_t first =
        extended ? history.newest() + (keeps_newest ? 1 : 0) : first_piece_in_use();
    for (std::size_t ring = 0; ring < system_.ring_states.size(); ++ring) {
      const std::size_t state = system_.ring_states[ring];
      for (std::int64_t i = first; i <= history.readable(); ++i) {
        scale_by_power_of_two(history.at(ring, i).a, shifts[own(state)] - shift_of_piece(state, i));
      }
    }
    saved_.past_shifts.keep_before(first, history.oldest(), saved_.shifts);
    column_.integer(row::oldest_plain) = first * History::piece_bytes;
  }
  for (std::size_t i = 0; i < system_.states.size(); ++i) {
    const std::int64_t change = shifts[own(i)] - shift(i);
    REFUGIA_ASSERT(change == 0 || system_.states[own(i)].population, "only populations shift");
    const std::size_t end = has_jumped_in_shift() ? row::dense : row::absolute_tolerance;
    for (std::size_t which = row::value; change != 0 && which < end; ++which) {
      scale_by_power_of_two({&column_.of(i, which), 1}, change);
    }
  }
  std::ranges::copy(shifts, saved_.shifts.begin());
}

void Trajectory::set_shift(std::size_t state, std::int64_t new_shift) {
  if (new_shift == shift(state)) return;
  std::vector<std::int64_t> shifts = saved_.shifts;
  shifts[state] = new_shift;
  set_shifts(shifts, true);
}

void Trajectory::set_shift_from_now(std::size_t state, std::int64_t new_shift) {
  if (new_shift == shift(state)) return;
  if (!has_jumped_in_shift()) step_shifts_ = saved_.shifts;
  shift_jumped_at_ = column_.time();
  set_shift(state, new_shift);
  // The rates from before the jump may have overflowed, and the null step multiplies them by 0.
  for (std::size_t i = state; i < system_.states.size(); i += system_.dimension) {
    for (std::size_t which = row::value; which < row::dense; ++which) {
      if (double& entry = column_.of(i, which); std::isinf(entry)) entry = 0;
    }
  }
}

void Trajectory::multiply(std::size_t state, double factor) {
  for (std::size_t which = row::value; which < row::absolute_tolerance; ++which) {
    column_.of(state, which) *= factor;
  }
  if (const auto ring = system_.states[state].ring) saved_.history.scale(*ring, factor);
}

void Trajectory::set_constant(std::size_t state, double value) {
  saved_.shifts[state] = 0;
  saved_.past_shifts.clear_state(state);
  column_.of(state, row::value) = value;
  const auto ring = system_.states[state].ring;
  for (std::int64_t i = 0; ring && i < saved_.history.capacity(); ++i)
    saved_.history.at(*ring, i).a = {value};
}

double Trajectory::to_true(std::size_t state, double stored_value) const {
  return Shifted{stored_value, shift(state)}.with_shift(0);
}

double Trajectory::to_coordinate(std::size_t state, Shifted value) const {
  if (!system_.states[state].population) return value.stored;
  return value.stored > 0 ? std::log(value.stored) - std::numbers::ln2 * value.shift : -infinity;
}

double Trajectory::from_coordinate(std::size_t state, double coordinate) const {
  if (!system_.states[state].population) return coordinate;
  return std::exp(coordinate + std::numbers::ln2 * shift(state));
}

}  // namespace refugia::solver
