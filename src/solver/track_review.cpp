#include <algorithm>
#include <cmath>

#include "solver/track.hpp"

namespace refugia::solver {

Track::Review Track::review() {
  refresh();
  Review verdict = Review::hold;
  const bool null_step = needs_rates_;
  if (null_step) {
    take_rates();
  } else if (overlap_has_converged()) {
    verdict = events_.empty() ? Review::judge : review_events();
  }
  // A step that is to be rejected may have strayed anywhere.
  if (null_step ? !needs_rates_ : verdict != Review::hold && column_[row::error] <= 1)
    check_recalls();
  read_ahead_ = read_discarded_ = false;
  latest_recall_ = -infinity;
  return outcome_ ? Review::hold : verdict;
}

// The member fails where it first reads out of bounds, which shorter steps close in on.
void Track::check_recalls() {
  const double end = column_[row::step_end], step = column_[row::step];
  const bool in_future = latest_recall_ > end + 100 * system_.settings.rtol * step + 1e-12 * end;
  if (!in_future && !read_discarded_) return;
  if (step > 1e-4 * end && step > 1e-12) {
    column_[row::error] = halving_error;
  } else {
    outcome_ = in_future ? Outcome::future_lag : Outcome::history_discarded;
  }
}

void Track::take_rates() {
  constexpr int most_null_steps = 64;
  const bool again = align_events();
  bool finite = true;
  for (std::size_t i = 0; i < system_.states.size(); ++i) {
    finite = finite && std::isfinite(column_.of(i, row::final_rate));
  }
  if (again && ++null_steps_ < most_null_steps) return;
  if (!finite) outcome_ = Outcome::not_finite;
  for (std::size_t i = 0; i < system_.states.size(); ++i) {
    double& rate = column_.of(i, row::rate);
    const double fresh = column_.of(i, row::final_rate);
    if (state_switch_flipped_ && i < system_.dimension) {
      const double size = std::abs(rate) + std::abs(column_.of(i, row::value)) / step_after_rates_;
      member_.jumped |= std::abs(fresh - rate) > 1000 * system_.settings.rtol * size;
    }
    rate = fresh;
  }
  needs_rates_ = state_switch_flipped_ = false;
  column_[row::wanted_step] = step_after_rates_ > 0 ? step_after_rates_ : first_step();
}

double Track::first_step() const {
  constexpr double cautious_step = 0.03, shortest_guess = 1e-9;
  double fastest = 0;
  for (std::size_t i = 0; i < system_.dimension; ++i) {
    const double size = std::abs(column_.of(i, row::value));
    if (size > 0) fastest = std::max(fastest, std::abs(column_.of(i, row::rate)) / size);
  }
  return std::max(cautious_step / std::max(fastest, 0.1), shortest_guess);
}

double Track::tolerance(std::size_t state) const {
  const StateTraits& traits = system_.states[state];
  double size = std::max(std::abs(column_.of(state, row::value)),
                         std::abs(column_.of(state, row::stage_value)));
  if (traits.companion) size += column_.of(*traits.companion, row::value);
  return traits.rtol * size + column_.of(state, row::absolute_tolerance);
}

// A step that is longer than a lag has read a guess at itself. It is repeated, reading its own
// result, until the two agree.
bool Track::overlap_has_converged() {
  constexpr int most_iterations = 8;
  constexpr double good_enough = 0.3;
  const double step = column_[row::step];
  // A delay uses only the guess's change over one lag.
  double weight = read_ahead_ ? 1 : 0;
  for (std::size_t i = 0; i < system_.delays.size(); ++i) {
    if (!overlaps(i)) continue;
    weight = std::max(weight, std::min(4 * column_[system_.rows.delay(i, row::lag)] / step, 1.0));
  }
  const History& history = member_.history;
  double change = 0;
  for (std::size_t ring = 0; weight > 0 && ring < system_.ring_states.size(); ++ring) {
    const std::size_t state = system_.ring_states[ring];
    const Piece &guess = history.at(ring, history.readable()), result = step_piece(state);
    for (const double u : {0.5, 1.0}) {
      const double difference = result.at(u) - guess.value(result.begin + u * step);
      change = std::max(change, weight * std::abs(difference) / tolerance(state));
    }
  }
  double& error = column_[row::error];
  const bool rejected = error >= (iterations_ > 0 ? halving_error : not_finite_error);
  if (change > good_enough && !rejected && ++iterations_ < most_iterations) {
    column_.integer(row::newest_readable) = column_.integer(row::newest) + History::piece_bytes;
    return false;
  }
  if (change > good_enough) error = std::max(error, halving_error);
  // Slow convergence keeps the next step from growing.
  if (iterations_ > most_iterations / 2) error = std::max(error, 0.9);
  if (step > column_[row::shortest_lag]) weigh_overlap(iterations_ + 1);
  iterations_ = 0;
  return true;
}

// Steps longer than the shortest lag are given up for a while, ever longer, if they get no further
// than plain ones would with the same work.
void Track::weigh_overlap(int attempts) {
  constexpr double cost_in_plain_steps = 2;
  const double lag = column_[row::shortest_lag];
  const double progress = column_[row::error] <= 1 ? column_[row::step] / lag : 0;
  overlap_credit_ =
      std::min(overlap_credit_ + progress - cost_in_plain_steps * attempts, most_overlap_credit);
  const bool far_longer = column_[row::step] > most_overlap_credit * lag;
  if (far_longer) overlap_credit_ = most_overlap_credit;
  if (overlap_credit_ == most_overlap_credit) overlap_pause_ = first_overlap_pause;
  if (overlap_credit_ >= 0) return;
  column_[row::overlap_from] = time() + overlap_pause_ * lag;
  overlap_pause_ *= 4;
  overlap_credit_ = first_overlap_credit;
}

}  // namespace refugia::solver
