#include <algorithm>
#include <cmath>

#include "solver/track.hpp"

namespace refugia::solver {

std::pair<double, double> Track::recent_range(std::size_t state) const {
  double low = column_.of(state, row::value), high = low;
  if (const auto ring = system_.states[state].ring) {
    const History& history = member_.history;
    const double since = time() - member_.longest_lag;
    for (std::int64_t i = history.newest(); i >= history.oldest(); --i) {
      const Piece& piece = history.at(*ring, i);
      const double value = piece.begin > since ? piece.a[0] : piece.value(since);
      low = std::min(low, value), high = std::max(high, value);
      if (piece.begin <= since) break;
    }
  }
  return {to_true(state, low), to_true(state, high)};
}

double Track::growth_rate(std::size_t state) const {
  const double rate = column_.of(state, row::rate);
  return system_.states[state].population ? rate / column_.of(state, row::value) : rate;
}

void Track::growth_rates_at(std::span<const double> coordinates, std::span<double> rates) const {
  std::vector<double> factors(system_.dimension, 1.0), values(system_.dimension);
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double value = column_.of(i, row::value);
    const double wanted = system_.states[i].population ? std::exp(coordinates[i]) : coordinates[i];
    if (!std::isnan(wanted) && value != 0) factors[i] = wanted / value;
    values[i] = value * factors[i];
  }
  const StoredPast past(*this, factors);
  system_.rates({member_.parameters, values, time(), &past}, rates);
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (system_.states[i].population) rates[i] /= values[i];
  }
}

void Track::all_states(double when, std::span<double> values) const {
  for (std::size_t i = 0; i < system_.dimension; ++i) values[i] = value(i, when);
  if (system_.values.size() == 0) return;
  system_.values({member_.parameters, values.first(system_.dimension), when, this},
                 values.subspan(system_.dimension));
}

void Track::set_section(std::size_t state, double coordinate) {
  clear_section();
  section_ = {state, coordinate};
  column_.of(state, row::section) = from_coordinate(state, coordinate);
}

void Track::clear_section() {
  if (section_) column_.of(section_->first, row::section) = infinity;
  section_.reset();
}

// Newton's method, kept within its bracket.
void Track::find_crossing() {
  if (!section_) return;
  const std::size_t state = section_->first;
  const double level = column_.of(state, row::section), after = column_.of(state, row::value);
  const Piece piece = step_piece(state);
  if (!(piece.a[0] < level && after >= level)) return;
  double low = 0, high = 1, u = (level - piece.a[0]) / (after - piece.a[0]);
  for (int iteration = 0; iteration < 60; ++iteration) {
    const double excess = piece.at(u) - level;
    (excess < 0 ? low : high) = u;
    const double next = u - excess / piece.derivative_at(u);
    const bool converged = std::abs(next - u) < 1e-7;
    u = next >= low && next <= high ? next : (low + high) / 2;
    if (converged) break;
  }
  crossing_ = std::min(piece.begin + u * column_[row::step], time());
}

void Track::track_extents(bool on) {
  tracking_extents_ = on;
  if (!on) return clear_section();
  std::ranges::fill(extents_, Extent{infinity, -infinity, 0});
  reset_extent_rows();
}

void Track::reset_extent_rows() {
  for (std::size_t i = 0; i < system_.dimension; ++i) {
    column_.of(i, row::least) = column_.of(i, row::greatest) = column_.of(i, row::value);
    column_.of(i, row::area) = 0;
  }
}

void Track::fold_extents() {
  for (std::size_t i = 0; i < system_.dimension; ++i) {
    Extent& extent = extents_[i];
    extent.low = std::min(extent.low, to_coordinate(i, column_.of(i, row::least)));
    extent.high = std::max(extent.high, to_coordinate(i, column_.of(i, row::greatest)));
    extent.area += to_true(i, column_.of(i, row::area));
  }
}

void Track::take_extents(std::span<Extent> extents) {
  fold_extents();
  std::ranges::copy(extents_, extents.begin());
  track_extents(true);
}

double Track::area_after(std::size_t state, double when) const {
  const Piece piece = step_piece(state);
  const double share = piece.primitive_at(1) - piece.primitive_at(piece.place(when));
  return to_true(state, column_[row::step] * share);
}

void Track::sample_tangent(std::optional<std::size_t> tangent, double when,
                           const std::vector<bool>& counted, std::vector<double>& samples) const {
  samples.clear();
  for (std::size_t i = 0; i < system_.dimension; ++i) {
    if (!counted[i]) continue;
    const std::size_t count = system_.states[i].ring ? 12 + 3 * system_.tangents : 1;
    for (std::size_t j = 0; j < count; ++j) {
      const double then = when - member_.longest_lag * j / count;
      double change =
          tangent ? stored((*tangent + 1) * system_.dimension + i, then) : stored_slope(i, then);
      if (system_.states[i].population) change = change == 0 ? 0 : change / stored(i, then);
      samples.push_back(change);
    }
  }
}

void Track::combine_tangents(std::size_t tangent, std::span<const double> weights) {
  const std::size_t n = system_.dimension;
  if (weights.size() == 1) {
    for (std::size_t i = n; i < 2 * n; ++i) multiply(i, weights[0]);
    return;
  }
  History& history = member_.history;
  // Sets one number of the tangent, given where that number is in any of them.
  const auto combine = [&](const auto& number_in) {
    double sum = 0;
    for (std::size_t j = 0; j < weights.size(); ++j) {
      if (weights[j] != 0) sum += weights[j] * number_in(j + 1);
    }
    number_in(tangent + 1) = sum;
  };
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t which = row::value; which < row::absolute_tolerance; ++which) {
      combine([&](std::size_t copy) -> double& { return column_.of(copy * n + i, which); });
    }
  }
  for (std::size_t ring = 0; ring < system_.own_rings; ++ring) {
    for (std::int64_t index = history.oldest(); index <= history.newest(); ++index) {
      for (std::size_t power = 0; power < 5; ++power) {
        combine([&](std::size_t copy) -> double& {
          return history.at(copy * system_.own_rings + ring, index).a[power];
        });
      }
    }
  }
}

}  // namespace refugia::solver
