// Every so many attempts: is the budget spent, and would the other stepper do better?
#include <algorithm>
#include <cmath>

#include "solver/track.hpp"

namespace refugia::solver {

namespace {

// A trial of the stiff stepper costs about as much as this many explicit steps in full lanes.
constexpr std::int64_t first_audit = 16384;
constexpr std::int64_t stiff_audit = 64;

// With an integral, a step's cost grows with the number of steps in the window.
std::int64_t patience(const CompiledSystem& system) {
  return system.integrals.empty() ? first_audit : 512;
}

}  // namespace

std::int64_t Track::steps() const {
  return member_.steps_at_next_audit - static_cast<std::int64_t>(column_[row::countdown]);
}

void Track::start_audits() {
  audit_interval_ = patience(system_);
  explicit_pace_ = 0;
  stiff_paid_ = false;
  schedule_audit();
}

void Track::schedule_audit() {
  audited_at_ = time();
  audited_steps_ = steps();
  const std::int64_t left = std::max<std::int64_t>(system_.settings.max_steps - audited_steps_, 1);
  const std::int64_t after = std::min(stiff_ ? stiff_audit : audit_interval_, left);
  member_.steps_at_next_audit = audited_steps_ + after;
  column_[row::countdown] = after;
}

void Track::become_stiff() {
  if (stiff_) return;
  stiff_ = true;
  stiff_paid_ = false;

  // Steps of a few lags converge worst, so it starts well beyond them.
  constexpr double head_start = 256;
  column_[row::wanted_step] *= sliding_ ? 1 : head_start;
  column_[row::overlap_from] = 0;
  overlap_credit_ = most_overlap_credit;
  explicit_pace_ = (time() - audited_at_) / std::max<std::int64_t>(steps() - audited_steps_, 1);
  // Explicit steps at their stability limit leave a ripple in the history, which takes some lags
  // to die out. On a long way that is worth waiting for.
  constexpr double ripple_lags = 8, most_chances = 256, long_way = 1e6;
  const double chances = 2 + ripple_lags * member_.longest_lag / (explicit_pace_ * stiff_audit);
  stiff_chances_ = chances < most_chances && t_end_ - time() > long_way * explicit_pace_
                       ? static_cast<int>(chances)
                       : 2;
  schedule_audit();
}

// The last two stages share a time, so their difference shows the dominant eigenvalue.
bool Track::is_limited_by_stability() const {
  namespace dp = dormand_prince;
  double rates = 0, values = 0;
  for (std::size_t i = 0; i < system_.dimension; ++i) {
    const double step = column_[row::step];
    double apart = (dp::a[6][0] - dp::a[5][0]) * column_.of(i, row::dense + 1);
    for (int j = 1; j < 6; ++j) {
      apart += (dp::a[6][j] - dp::a[5][j]) * step * column_.of(i, row::rate + j);
    }
    const double change = step * (column_.of(i, row::final_rate) - column_.of(i, row::rate + 5));
    rates = std::max(rates, std::abs(change) / tolerance(i));
    values = std::max(values, std::abs(apart) / tolerance(i));
  }
  // Below the bound of 3.3, as accuracy near a stiff slow manifold asks for somewhat less.
  constexpr double suspicious = 0.5;
  return rates > suspicious * values;
}

void Track::audit() {
  if (steps() >= system_.settings.max_steps) {
    outcome_ = Outcome::step_budget;
    return;
  }
  // Following a fast decay costs steps without end, and nothing returns from so far down.
  constexpr std::int64_t hopeless_shift = 1 << 16;
  for (std::size_t i = 0; i < system_.dimension; ++i) {
    if (member_.shifts[i] > hopeless_shift && column_.of(i, row::rate) < 0) set_to_zero(i);
  }
  const double pace = (time() - audited_at_) / (steps() - audited_steps_);
  if (stiff_) {
    constexpr double worthwhile_gain = 12;
    const bool pays = pace >= worthwhile_gain * explicit_pace_;
    stiff_paid_ |= pays;
    stiff_ = pays || sliding_ || --stiff_chances_ > 0;
    // Where it paid it will soon pay again; after a trial in vain, the next can wait.
    if (!stiff_) audit_interval_ = stiff_paid_ ? patience(system_) / 16 : 2 * audit_interval_;
  } else if (!needs_rates_) {
    // Stiffness that acts through a short lag does not show in the stages.
    const double steps_left = (t_end_ - time()) / pace;
    const bool long_way = steps_left > 64 * patience(system_) && steps() > 4 * patience(system_);
    if (long_way || (steps_left > 4 * patience(system_) && is_limited_by_stability()))
      return become_stiff();
  }
  schedule_audit();
}

}  // namespace refugia::solver
