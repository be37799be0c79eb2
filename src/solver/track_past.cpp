#include <algorithm>
#include <cmath>
#include <numbers>

#include "solver/track.hpp"

namespace refugia::solver {

Piece Track::step_piece(std::size_t state) const {
  const double step = column_[row::step];
  Piece piece{column_[row::step_start], column_[row::step_end], step > 0 ? 1 / step : 0, {}};
  for (std::size_t i = 0; i < piece.a.size(); ++i) piece.a[i] = column_.of(state, row::dense + i);
  return piece;
}

double Track::remembered(std::size_t state, double when, bool slope) const {
  if (when < 0 && state < system_.dimension && !slope) {
    const double value = initial_value(state, when);
    return member_.shifts[state] == 0 ? value : std::scalbln(value, member_.shifts[state]);
  }
  const auto ring = system_.states[state].ring;
  if (!ring) return slope ? column_.of(state, row::rate) : column_.of(state, row::value);
  const Piece& piece = member_.history.at(*ring, member_.history.find(when));
  when = std::max(when, piece.begin);
  return slope ? piece.slope(when) : piece.value(when);
}

double Track::recall(std::size_t state, double when, bool slope) {
  const History& history = member_.history;
  const double start = column_[row::step_start];
  read_ahead_ |= when > start * (1 + side_margin);
  read_discarded_ |= when >= 0 && when < history.at(0, history.oldest()).begin;
  // A wild stage of a step that is about to be rejected must not count as a lag.
  if (system_.unbounded_lag && start - when > member_.longest_lag &&
      start - when < 2 * member_.longest_lag + start) {
    member_.longest_lag = start - when;
  }
  const double value = remembered(state, when, slope);
  return system_.states[state].population && !slope ? std::max(value, 0.0) : value;
}

double Track::stored(std::size_t state, double when) const {
  double value = 0;
  if (when == time()) {
    value = column_.of(state, row::value);
  } else {
    value = when >= step_start() ? step_piece(state).value(when) : remembered(state, when, false);
  }
  return system_.states[state].population ? std::max(value, 0.0) : value;
}

double Track::stored_slope(std::size_t state, double when) const {
  return when >= step_start() ? step_piece(state).slope(when) : remembered(state, when, true);
}

bool Track::overlaps(std::size_t delay) const {
  const double lag = column_[system_.rows.delay(delay, row::lag)];
  return lag == 0 || column_[row::step] > lag + side_margin * (column_[row::step_end] + lag);
}

double Track::lagged(std::size_t delay, double time, double present) const {
  const double lag = column_[system_.rows.delay(delay, row::lag)];
  if (lag == 0) return present;
  const History& history = member_.history;
  const double margin = (time > step_start() ? -side_margin : side_margin) * (time + lag);
  const auto at = [&](double when) {
    return history.at(system_.delays[delay].ring, history.find(when + margin)).value(when);
  };
  return overlaps(delay) ? present + (at(time - lag) - at(time)) : at(time - lag);
}

void Track::advance_cursors() {
  const double end = column_[row::step_end];
  for (std::size_t i = 0; i < system_.delays.size(); ++i) {
    const double lag = column_[system_.rows.delay(i, row::lag)];
    column_.integer(RowMap::next_cursor(i)) =
        member_.history.find(end - lag - side_margin * (end + lag)) * History::piece_bytes;
  }
}

void Track::corners(double from, double to, std::vector<double>& times) const {
  if (system_.own_rings == 0) return;
  const History& history = member_.history;
  for (std::int64_t i = history.find(from); i <= history.newest(); ++i) {
    const double corner = history.at(0, i).end;
    if (corner >= to) break;
    if (corner > from && (times.empty() || corner != times.back())) times.push_back(corner);
  }
}

double Track::to_true(std::size_t state, double stored_value) const {
  const std::int64_t shift = member_.shifts[state];
  return shift == 0 ? stored_value : std::scalbln(stored_value, -shift);
}

double Track::to_coordinate(std::size_t state, double stored_value) const {
  if (!system_.states[state].population) return stored_value;
  return stored_value > 0 ? std::log(stored_value) - std::numbers::ln2 * member_.shifts[state]
                          : -infinity;
}

double Track::from_coordinate(std::size_t state, double coordinate) const {
  if (!system_.states[state].population) return coordinate;
  return std::exp(coordinate + std::numbers::ln2 * member_.shifts[state]);
}

double Track::value(std::size_t state, double when) const {
  return to_true(state, stored(state, when));
}

double Track::current(std::size_t state) const {
  return to_true(state, column_.of(state, row::value));
}

double Track::coordinate(std::size_t state, double when) const {
  return to_coordinate(state, stored(state, when));
}

}  // namespace refugia::solver
