#include "solver/observe/tangents.hpp"

#include <cmath>
#include <numbers>

#include "formula/invariant.hpp"
#include "solver/history/trajectory.hpp"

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

void Tangents::sample(std::optional<std::size_t> tangent, double when,
                      const std::vector<bool>& counted, std::vector<double>& samples) const {
  samples.clear();
  for (std::size_t i = 0; i < system_.dimension; ++i) {
    if (!counted[i]) continue;
    const std::size_t count = system_.states[i].ring ? 12 + 3 * system_.tangents : 1;
    for (std::size_t j = 0; j < count; ++j) {
      const double then = when - trajectory_.longest_lag() * j / count;
      const Shifted change = tangent
                                 ? trajectory_.value((*tangent + 1) * system_.dimension + i, then)
                                 : trajectory_.slope(i, then);
      if (system_.states[i].population && change.stored != 0) {
        const Shifted size = trajectory_.value(i, then);
        samples.push_back(change.with_shift(size.shift) / size.stored);
      } else {
        samples.push_back(change.stored);
      }
    }
  }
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

}  // namespace refugia::solver
