#include "solver/history/variable_lags.hpp"

namespace refugia::solver {

Shifted VariableLags::read(std::size_t state, double when, bool slope) {
  const History& history = trajectory_.history();
  const double start = column_[row::step_start];
  if (when > start * (1 + side_margin)) column_[row::own_step_weight] = 1;
  read_discarded_ |= when >= 0 && when < history.at(0, history.oldest()).begin;
  // A stage of a step that is about to be rejected can be far off, and must not count as a lag.
  if (system_.unbounded_lag && start - when < 2 * trajectory_.longest_lag() + start) {
    trajectory_.note_lag(start - when);
  }
  const Shifted value = trajectory_.from_history(state, when, slope);
  return system_.states[state].population && !slope ? value.at_least_zero() : value;
}

std::optional<Outcome> VariableLags::fault() const {
  const double end = column_[row::step_end], step = column_[row::step];
  if (column_[row::latest_at_step_end] > end + 100 * system_.settings.rtol * step + 1e-12 * end) {
    return Outcome::future_lag;
  }
  return read_discarded_ ? std::optional(Outcome::history_discarded) : std::nullopt;
}

}  // namespace refugia::solver
