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
    verdict = watches_.empty() ? Review::judge : review_watches();
  }
  // A step that is to be rejected may have strayed anywhere.
  if (null_step ? !needs_rates_ : verdict != Review::hold && column_[row::error] <= 1) {
    const double end = column_[row::step_end];
    const double slack = 100 * system_.settings.rtol * column_[row::step] + 1e-12 * end;
    if (read_discarded_) outcome_ = Outcome::history_discarded;
    if (latest_recall_ > end + slack) outcome_ = Outcome::future_lag;
  }
  read_ahead_ = read_discarded_ = false;
  latest_recall_ = -infinity;
  return outcome_ ? Review::hold : verdict;
}

void Track::take_rates() {
  constexpr int most_null_steps = 64;
  const bool again = align_watches() || refine_quadrature();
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

// Doubles the panels of the integrals until the first rates no longer change, so that a narrow
// kernel is resolved even when the steps are long.
bool Track::refine_quadrature() {
  constexpr int most_panels = 512;
  if (quadrature_checked_) return false;
  bool settled = member_.panels > 2;
  for (std::size_t i = 0; i < system_.dimension; ++i) {
    const double fresh = column_.of(i, row::final_rate);
    const double size = std::abs(fresh) + std::abs(column_.of(i, row::value)) / (1 + reach());
    settled = settled && std::abs(fresh - column_.of(i, row::rate)) <= system_.settings.rtol * size;
    column_.of(i, row::rate) = std::isfinite(fresh) ? fresh : 0;
  }
  quadrature_checked_ = settled || member_.panels >= most_panels;
  if (!quadrature_checked_) member_.panels *= 2;
  return !quadrature_checked_;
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
  constexpr double good_enough = 0.3, hopeless_error = 32;
  const double step = column_[row::step];
  // A tap uses only the guess's change over one lag.
  double weight = read_ahead_ ? 1 : 0;
  for (std::size_t i = 0; i < system_.taps.size(); ++i) {
    if (!overlaps(i)) continue;
    weight = std::max(weight, std::min(4 * column_[system_.rows.tap(i, row::lag)] / step, 1.0));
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
  const bool rejected = error >= (iterations_ > 0 ? hopeless_error : not_finite_error);
  if (change > good_enough && !rejected && ++iterations_ < most_iterations) {
    column_.integer(row::newest_readable) = column_.integer(row::newest) + History::piece_bytes;
    return false;
  }
  if (change > good_enough) error = std::max(error, hopeless_error);
  // Slow convergence keeps the next step from growing.
  if (iterations_ > most_iterations / 2) error = std::max(error, 0.9);
  iterations_ = 0;
  return true;
}

}  // namespace refugia::solver
