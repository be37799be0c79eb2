#include "solver/history/trajectory.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "formula/invariant.hpp"
#include "solver/history/initial_past.hpp"

namespace refugia::solver {

bool Trajectory::begin(std::span<const double> parameters, const model::InitialHistory& initial,
                       double longest_constant_lag, Breakpoints& breakpoints) {
  saved_.parameters = parameters;
  saved_.initial = &initial;
  saved_.shifts.assign(system_.dimension, 0);
  saved_.oldest_wanted = 0;
  saved_.longest_lag = longest_constant_lag;
  saved_.history.reset(system_.own_rings);
  column_[row::time] = column_[row::step_start] = 0;
  if (!find_start_values(system_, parameters, initial, saved_.start_values)) return false;
  if (system_.own_rings > 0) {
    const InitialPast past(system_, initial, saved_.start_values);
    if (system_.unbounded_lag) note_lag(past.longest_variable_lag(parameters));
    if (!past.record(saved_.longest_lag, saved_.history, breakpoints)) return false;
  }
  attach(saved_.start_values, 0);
  return true;
}

void Trajectory::restore(const Saved& saved, std::span<const double> values, double time) {
  saved_ = saved;
  attach(values, time);
}

void Trajectory::attach(std::span<const double> values, double time) {
  REFUGIA_ASSERT(values.size() == system_.dimension, "one value for each dynamic state");
  column_[row::time] = column_[row::step_start] = column_[row::step_end] = time;
  for (std::size_t i = 0; i < values.size(); ++i) column_.of(i, row::value) = values[i];
  saved_.history.set_rings(system_.own_rings, system_.ring_states.size());
  saved_.history.attach(column_, system_.rows);
  column_.integer(row::oldest_wanted) = system_.unbounded_lag
                                            ? saved_.oldest_wanted * History::piece_bytes
                                            : std::numeric_limits<std::int64_t>::max();
  for (std::size_t i = 0; i < system_.delays.size(); ++i) {
    column_.integer(RowMap::cursor(i)) = cursor_at(i, time);
  }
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
    const bool outdated = history.at(0, later).begin < column_.time() - 2 * saved_.longest_lag;
    if (history.capacity() >= (outdated ? always_kept : most_kept)) {
      saved_.oldest_wanted = later;
      column_.integer(row::oldest_wanted) = later * History::piece_bytes;
    } else {
      enough = false;
    }
  }
  if (enough) return;
  history.grow();
  history.attach(column_, system_.rows);
}

Piece Trajectory::step_piece(std::size_t state) const {
  const double step = column_[row::step];
  Piece piece{column_[row::step_start], column_[row::step_end], step > 0 ? 1 / step : 0, {}};
  for (std::size_t i = 0; i < piece.a.size(); ++i) piece.a[i] = column_.of(state, row::dense + i);
  return piece;
}

double Trajectory::from_history(std::size_t state, double when, bool slope) const {
  if (when < 0 && state < system_.dimension && !slope) {
    const double value =
        InitialPast(system_, *saved_.initial, saved_.start_values).value(state, when);
    return shift(state) == 0 ? value : std::scalbln(value, shift(state));
  }
  const auto ring = system_.states[state].ring;
  if (!ring) return slope ? column_.of(state, row::rate) : column_.of(state, row::value);
  const Piece& piece = saved_.history.at(*ring, saved_.history.find(when));
  when = std::max(when, piece.begin);
  return slope ? piece.slope(when) : piece.value(when);
}

double Trajectory::stored(std::size_t state, double when) const {
  double value = column_.of(state, row::value);
  if (when != column_.time()) {
    value = when >= column_[row::step_start] ? step_piece(state).value(when)
                                             : from_history(state, when, false);
  }
  return system_.states[state].population ? std::max(value, 0.0) : value;
}

double Trajectory::stored_slope(std::size_t state, double when) const {
  return when >= column_[row::step_start] ? step_piece(state).slope(when)
                                          : from_history(state, when, true);
}

void Trajectory::corners(double from, double to, std::vector<double>& times) const {
  if (system_.own_rings == 0) return;
  const History& history = saved_.history;
  for (std::int64_t i = history.find(from); i <= history.newest(); ++i) {
    const double corner = history.at(0, i).end;
    if (corner >= to) break;
    if (corner > from && (times.empty() || corner != times.back())) times.push_back(corner);
  }
}

bool Trajectory::overlaps(std::size_t delay) const {
  const double own = lag(delay);
  return own == 0 || column_[row::step] > own + side_margin * (column_[row::step_end] + own);
}

double Trajectory::delayed(std::size_t delay, double time, double present) const {
  const double own = lag(delay);
  if (own == 0) return present;
  const History& history = saved_.history;
  const double margin = inward_margin(time, own);
  const auto at = [&](double when) {
    return history.at(system_.delays[delay].ring, history.find(when + margin)).value(when);
  };
  return overlaps(delay) ? present + (at(time - own) - at(time)) : at(time - own);
}

void Trajectory::set_shift(std::size_t state, std::int64_t new_shift) {
  REFUGIA_ASSERT(new_shift >= 0 && system_.states[state].population, "only the rare are shifted");
  if (new_shift == shift(state)) return;
  const double factor = std::ldexp(1.0, static_cast<int>(new_shift - shift(state)));
  saved_.shifts[state] = new_shift;
  for (std::size_t i = state; i < system_.states.size(); i += system_.dimension) {
    multiply(i, factor);
  }
}

void Trajectory::multiply(std::size_t state, double factor) {
  for (std::size_t which = row::value; which < row::absolute_tolerance; ++which) {
    column_.of(state, which) *= factor;
  }
  if (const auto ring = system_.states[state].ring) saved_.history.scale(*ring, factor);
}

double Trajectory::to_true(std::size_t state, double stored_value) const {
  return shift(state) == 0 ? stored_value : std::scalbln(stored_value, -shift(state));
}

double Trajectory::to_coordinate(std::size_t state, double stored_value) const {
  if (!system_.states[state].population) return stored_value;
  return stored_value > 0 ? std::log(stored_value) - std::numbers::ln2 * shift(state) : -infinity;
}

double Trajectory::from_coordinate(std::size_t state, double coordinate) const {
  if (!system_.states[state].population) return coordinate;
  return std::exp(coordinate + std::numbers::ln2 * shift(state));
}

}  // namespace refugia::solver
