#include "solver/observe/tangents.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "formula/invariant.hpp"
#include "solver/history/trajectory.hpp"
#include "solver/observe/solution.hpp"

namespace refugia::solver {

void Tangents::seed() {
  History& history = trajectory_.history();
  const double lag = trajectory_.longest_lag();
  for (std::size_t i = system_.dimension; i < system_.states.size(); ++i) {
    const std::size_t own = i % system_.dimension;
    const double number = i + 1, tangent = std::floor(1.0 * i / system_.dimension);
    const auto wave = [&](double when, double size) {
      const double place = lag > 0 ? (when - column_.time()) / lag : 0;
      const double shape = std::cos(std::numbers::pi * tangent * place + number * number);
      return system_.states[own].population ? shape * size : shape;
    };
    column_.of(i, row::value) = wave(column_.time(), column_.of(own, row::value));
    const auto ring = system_.states[i].ring, own_ring = system_.states[own].ring;
    if (!ring || !own_ring) continue;
    for (std::int64_t index = history.oldest(); index <= history.newest(); ++index) {
      const Piece& base = history.at(*own_ring, index);
      const double first = wave(base.begin, base.at(0));
      history.at(*ring, index).a = {first, wave(base.end, base.at(1)) - first};
    }
  }
}

double Tangents::coordinate_change(std::size_t state, double when, Shifted change) const {
  if (!system_.states[state].population || change.stored == 0) return change.stored;
  const Shifted size = trajectory_.value(state, when);
  return change.with_shift(size.shift) / size.stored;
}

void Tangents::sample(std::size_t tangent, double when, const std::vector<bool>& counted,
                      std::vector<double>& samples) const {
  samples.clear();
  for (std::size_t i = 0; i < system_.dimension; ++i) {
    if (!counted[i]) continue;
    const std::size_t count = system_.states[i].ring ? 12 + 3 * system_.tangents : 1;
    for (std::size_t j = 0; j < count; ++j) {
      const double then = when - trajectory_.longest_lag() * j / count;
      const std::size_t component = (tangent + 1) * system_.dimension + i;
      samples.push_back(coordinate_change(i, then, trajectory_.value(component, then)));
    }
  }
}

void Tangents::clear(std::size_t tangent, std::size_t state) {
  trajectory_.multiply((tangent + 1) * system_.dimension + state, 0);
}

void Tangents::combine(std::size_t tangent, std::span<const double> weights) {
  REFUGIA_ASSERT(tangent < weights.size() && weights.size() <= system_.tangents,
                 "a tangent is combined with those before it");
  const std::size_t n = system_.dimension;
  if (weights.size() == 1) {
    for (std::size_t i = n; i < 2 * n; ++i) trajectory_.multiply(i, weights[0]);
    return;
  }
  History& history = trajectory_.history();
  // `number_in` gives the same number in any copy of the states; copy 0 is the solution itself.
  const auto combine_number = [&](const auto& number_in) {
    double sum = 0;
    for (std::size_t j = 0; j < weights.size(); ++j) {
      if (weights[j] != 0) sum += weights[j] * number_in(j + 1);
    }
    number_in(tangent + 1) = sum;
  };
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t which = row::value; which < row::absolute_tolerance; ++which) {
      combine_number([&](std::size_t copy) -> double& { return column_.of(copy * n + i, which); });
    }
  }
  for (std::size_t ring = 0; ring < system_.own_rings; ++ring) {
    for (std::int64_t index = history.oldest(); index <= history.newest(); ++index) {
      for (std::size_t power = 0; power < 5; ++power) {
        combine_number([&](std::size_t copy) -> double& {
          return history.at(copy * system_.own_rings + ring, index).a[power];
        });
      }
    }
  }
}

TangentGrid Tangents::grid() const {
  TangentGrid grid;
  const double now = column_.time(), lag = trajectory_.longest_lag();
  if (system_.own_rings > 0 && now - lag < now) {
    constexpr std::int64_t most_panels = 512;
    grid.panel_ends.push_back(now - lag);
    trajectory_.corners(now - lag, now, grid.panel_ends, most_panels);
    grid.panel_ends.push_back(now);
    for (double& end : grid.panel_ends) end -= now;
  }
  for (std::size_t i = 0; i < system_.dimension; ++i) {
    for (std::size_t k = 0; system_.states[i].ring && k < grid.past_nodes(); ++k) {
      grid.entries.push_back(
          {i, std::lerp(grid.panel_ends[k / 4], grid.panel_ends[k / 4 + 1], (k % 4) / 4.0)});
    }
    grid.entries.push_back({i, 0});
  }
  return grid;
}

void Tangents::assign(const TangentGrid& grid, std::span<const double> changes) {
  REFUGIA_ASSERT(system_.tangents > 0 && changes.size() == grid.entries.size(),
                 "one change for each entry");
  for (std::size_t i = 0; i < system_.dimension; ++i) {
    const std::size_t count = system_.states[i].ring ? grid.past_nodes() + 1 : 1;
    const double size = system_.states[i].population ? column_.of(i, row::value) : 1;
    column_.of(system_.dimension + i, row::value) = changes[count - 1] * size;
    if (system_.states[i].ring) assign_past(i, grid, changes.first(count));
    changes = changes.subspan(count);
  }
}

void Tangents::assign_past(std::size_t state, const TangentGrid& grid,
                           std::span<const double> nodes) {
  const std::vector<double>& ends = grid.panel_ends;
  const double now = column_.time(), since = ends.empty() ? now : now + ends.front();
  const std::size_t own_ring = system_.states[state].ring.value_or(0);
  History& history = trajectory_.history();
  std::size_t panel = 0;
  for (std::int64_t index = history.oldest(); index <= history.newest(); ++index) {
    const Piece& base = history.at(own_ring, index);
    Piece& piece = history.at(system_.own_rings + own_ring, index) = base;
    Piece change{.a = {nodes.front()}};  // before the grid, it keeps its first value
    if (base.end > since && !ends.empty()) {
      // The piece that holds the grid's start is cut there, so that nothing is extrapolated.
      piece.begin = std::max(base.begin, since);
      piece.per_length = piece.end > piece.begin ? 1 / (piece.end - piece.begin) : 0;
      while (panel + 2 < ends.size() && ends[panel + 1] < base.end - now) ++panel;
      change = {now + ends[panel], now + ends[panel + 1], 1 / (ends[panel + 1] - ends[panel]), {}};
      std::copy_n(nodes.begin() + 4 * panel, 5, change.a.begin());
      change.a = quartic_through(change.a);
    }
    for (std::size_t k = 0; k < 5; ++k) {
      const double when = std::lerp(piece.begin, piece.end, k / 4.0);
      piece.a[k] = change.value(when) * (system_.states[state].population ? base.value(when) : 1);
    }
    piece.a = quartic_through(piece.a);
  }
}

std::vector<double> Tangents::read(const TangentGrid& grid, double when) const {
  std::vector<double> changes;
  changes.reserve(grid.entries.size());
  for (const auto& [state, offset] : grid.entries) {
    const Shifted change = trajectory_.value(system_.dimension + state, when + offset);
    changes.push_back(coordinate_change(state, when + offset, change));
  }
  return changes;
}

std::vector<double> Tangents::flow(const TangentGrid& grid) const {
  const std::vector<double> unchanged(system_.dimension, std::numeric_limits<double>::quiet_NaN());
  std::vector<double> present(system_.dimension), changes;
  Solution(system_, column_, trajectory_).growth_rates_at(unchanged, present);
  changes.reserve(grid.entries.size());
  for (const auto& [state, offset] : grid.entries) {
    const double when = column_.time() + offset;
    changes.push_back(
        offset == 0 ? present[state]
                    : coordinate_change(state, when, trajectory_.from_history(state, when, true)));
  }
  return changes;
}

}  // namespace refugia::solver
