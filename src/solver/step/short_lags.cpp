#include "solver/step/short_lags.hpp"

#include <algorithm>
#include <cmath>

#include "solver/step/tolerance.hpp"

namespace refugia::solver {
namespace {

constexpr double first_gain = 1.5, greatest_gain = 100, first_pause = 64;

}  // namespace

void ShortLags::reset() {
  iterations_ = 0;
  column_[row::overlap_from] = 0;
  gain_ = first_gain;
  pause_ = first_pause;
}

void ShortLags::allow_long_steps() {
  column_[row::overlap_from] = 0;
  gain_ = greatest_gain;
}

// In units of the tolerance.
double ShortLags::change_from_guess(double own_step_weight) const {
  const double step = column_[row::step];
  // A constant lag uses only the guess's change over that lag, so a short one matters less.
  double weight = own_step_weight;
  for (std::size_t i = 0; i < system_.delays.size(); ++i) {
    if (!trajectory_.overlaps(i)) continue;
    weight = std::max(weight, std::min(4 * column_[system_.rows.delay(i, row::lag)] / step, 1.0));
  }
  const History& history = trajectory_.history();
  double change = 0;
  for (std::size_t ring = 0; weight > 0 && ring < system_.ring_states.size(); ++ring) {
    const std::size_t state = system_.ring_states[ring];
    const Piece &guess = history.at(ring, history.readable()),
                result = trajectory_.step_piece(state);
    const double tolerance = step_tolerance(system_, column_, state);
    for (const double u : {0.5, 1.0}) {
      const double difference = result.at(u) - guess.value(result.begin + u * step);
      change = std::max(change, weight * std::abs(difference) / tolerance);
    }
  }
  return change;
}

bool ShortLags::has_converged(double own_step_weight) {
  constexpr int most_iterations = 8;
  constexpr double good_enough = 0.3;
  const bool changing = change_from_guess(own_step_weight) > good_enough;
  double& error = column_[row::error];
  const bool hopeless = error >= (iterations_ > 0 ? halving_error : not_finite_error);
  if (changing && !hopeless && ++iterations_ < most_iterations) {
    column_.integer(row::newest_readable) = column_.integer(row::newest) + History::piece_bytes;
    return false;
  }
  if (changing) column_.halve_step();
  // After slow convergence the next step must not grow, which an error near 1 sees to.
  if (iterations_ > most_iterations / 2) error = std::max(error, 0.9);
  if (column_[row::step] > column_[row::shortest_lag]) account_for(iterations_ + 1);
  iterations_ = 0;
  return true;
}

// Steps longer than the shortest lag are paused, for ever longer, if they get no further than steps
// of one lag would with the same work.
void ShortLags::account_for(int attempts) {
  constexpr double cost_in_plain_steps = 2;
  const double lag = column_[row::shortest_lag];
  const double progress = column_[row::error] <= 1 ? column_[row::step] / lag : 0;
  gain_ = std::min(gain_ + progress - cost_in_plain_steps * attempts, greatest_gain);
  if (column_[row::step] > greatest_gain * lag) gain_ = greatest_gain;
  if (gain_ == greatest_gain) pause_ = first_pause;
  if (gain_ >= 0) return;
  column_[row::overlap_from] = column_.time() + pause_ * lag;
  pause_ *= 4;
  gain_ = first_gain;
}

}  // namespace refugia::solver
