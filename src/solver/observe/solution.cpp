#include "solver/observe/solution.hpp"

#include <algorithm>
#include <cmath>

#include "solver/history/trajectory.hpp"

namespace refugia::solver {

double Solution::value(std::size_t state, double when) const {
  return trajectory_.to_true(state, trajectory_.stored(state, when));
}

void Solution::corners(double from, double to, std::vector<double>& times) const {
  trajectory_.corners(from, to, times);
}

double Solution::current(std::size_t state) const {
  return trajectory_.to_true(state, column_.of(state, row::value));
}

double Solution::coordinate(std::size_t state, double when) const {
  return trajectory_.to_coordinate(state, trajectory_.stored(state, when));
}

std::pair<double, double> Solution::recent_range(std::size_t state) const {
  double low = column_.of(state, row::value), high = low;
  if (const auto ring = system_.states[state].ring) {
    const History& history = trajectory_.history();
    const double since = column_.time() - trajectory_.longest_lag();
    for (std::int64_t i = history.newest(); i >= history.oldest(); --i) {
      const Piece& piece = history.at(*ring, i);
      const double value = piece.begin > since ? piece.a[0] : piece.value(since);
      low = std::min(low, value), high = std::max(high, value);
      if (piece.begin <= since) break;
    }
  }
  return {trajectory_.to_true(state, low), trajectory_.to_true(state, high)};
}

double Solution::growth_rate(std::size_t state) const {
  const double rate = column_.of(state, row::rate);
  return system_.states[state].population ? rate / column_.of(state, row::value) : rate;
}

void Solution::growth_rates_at(std::span<const double> coordinates, std::span<double> rates) const {
  std::vector<double> factors(system_.dimension, 1.0), values(system_.dimension);
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double value = column_.of(i, row::value);
    const double wanted = system_.states[i].population ? std::exp(coordinates[i]) : coordinates[i];
    if (!std::isnan(wanted) && value != 0) factors[i] = wanted / value;
    values[i] = value * factors[i];
  }
  const StoredPast past(trajectory_, factors);
  system_.rates({trajectory_.parameters(), values, column_.time(), &past}, rates);
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (system_.states[i].population) rates[i] /= values[i];
  }
}

void Solution::all_states(double when, std::span<double> values) const {
  for (std::size_t i = 0; i < system_.dimension; ++i) values[i] = value(i, when);
  if (system_.values.size() == 0) return;
  system_.values({trajectory_.parameters(), values.first(system_.dimension), when, this},
                 values.subspan(system_.dimension));
}

}  // namespace refugia::solver
