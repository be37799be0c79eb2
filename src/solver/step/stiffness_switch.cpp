#include "solver/step/stiffness_switch.hpp"

#include <algorithm>
#include <cmath>

#include "formula/invariant.hpp"
#include "solver/step/tolerance.hpp"

namespace refugia::solver {
namespace {

constexpr std::int64_t stiff_interval = 64;

// A trial of the stiff stepper costs about as much as this many explicit steps in full lanes.
constexpr std::int64_t usual_trial = 16384;
// Where an integral spans very many steps, each of them is so dear that a trial cannot wait.
constexpr std::int64_t early_trial = 512;

bool integrates_past(const CompiledSystem& system) {
  return !system.integrals.empty() && system.has_variable_lags;
}

std::int64_t first_interval(const CompiledSystem& system) {
  return integrates_past(system) ? early_trial : usual_trial;
}

std::int64_t cost_of_trial(const CompiledSystem& system, const Column& column, double pace) {
  constexpr double very_many = 2048;
  const bool crowded = integrates_past(system) && column[row::longest_lag] > very_many * pace;
  return crowded ? early_trial : usual_trial;
}

}  // namespace

void StiffnessSwitch::reset(const Saved& saved, double t_end) {
  t_end_ = t_end;
  stiff_ = saved.stiff;
  steps_at_next_check_ = saved.steps;
  column_[row::countdown] = 0;
  explicit_interval_ = first_interval(system_);
  explicit_pace_ = saved.explicit_pace;
  checks_to_fail_ = saved.checks_to_fail;
  has_paid_ = false;
  schedule_check();
}

void StiffnessSwitch::schedule_check() {
  check_after(stiff_ ? stiff_interval : explicit_interval_);
}

void StiffnessSwitch::check_after(std::int64_t attempts) {
  checked_at_ = column_.time();
  steps_at_last_check_ = steps();
  const std::int64_t left = std::max<std::int64_t>(system_.settings.max_steps - steps(), 1);
  const std::int64_t after = std::min(attempts, left);
  steps_at_next_check_ = steps_at_last_check_ + after;
  column_[row::countdown] = after;
}

double StiffnessSwitch::pace() const {
  return (column_.time() - checked_at_) / std::max<std::int64_t>(steps() - steps_at_last_check_, 1);
}

// The last two stages share a time, so their difference shows the dominant eigenvalue.
bool StiffnessSwitch::is_limited_by_stability() const {
  namespace dp = dormand_prince;
  const double step = column_[row::step];
  double rates = 0, values = 0;
  for (std::size_t i = 0; i < system_.dimension; ++i) {
    double apart = (dp::a[6][0] - dp::a[5][0]) * column_.of(i, row::dense + 1);
    for (int j = 1; j < 6; ++j) {
      apart += (dp::a[6][j] - dp::a[5][j]) * step * column_.of(i, row::rate + j);
    }
    const double change = step * (column_.of(i, row::final_rate) - column_.of(i, row::rate + 5));
    const double tolerance = step_tolerance(system_, column_, i);
    rates = std::max(rates, std::abs(change) / tolerance);
    values = std::max(values, std::abs(apart) / tolerance);
  }
  // The method is stable up to 3.3, but accuracy near a stiff slow manifold asks for less.
  constexpr double suspicious = 0.5;
  return rates > suspicious * values;
}

bool StiffnessSwitch::suspects_stiffness() const {
  const std::int64_t trial = cost_of_trial(system_, column_, pace());
  if (integrates_past(system_) && steps() < trial) return false;
  const double steps_left = (t_end_ - column_.time()) / pace();
  // Stiffness that acts through a short lag does not show in the stages, so a long run is tried
  // too.
  const bool long_way = steps_left > 64 * usual_trial && steps() > 4 * trial;
  return long_way || (steps_left > 4 * trial && is_limited_by_stability());
}

void StiffnessSwitch::become_stiff(bool sliding, double longest_lag) {
  REFUGIA_ASSERT(!stiff_, "a spell of stiff steps starts from explicit ones");
  stiff_ = true;
  has_paid_ = false;
  explicit_pace_ = pace();
  // Steps of a few lags converge worst, so it starts well beyond them.
  constexpr double first_stretch = 256;
  if (!sliding) column_[row::wanted_step] *= first_stretch;
  // Explicit steps at their stability limit leave a ripple in the history, which takes some lags
  // to die out. With far to go, that is worth waiting for.
  constexpr double ripple_lags = 8, most_checks = 256, many_steps = 1e6;
  const double checks = 2 + ripple_lags * longest_lag / (explicit_pace_ * stiff_interval);
  const bool waits = checks < most_checks && t_end_ - column_.time() > many_steps * explicit_pace_;
  checks_to_fail_ = waits ? static_cast<int>(checks) : 2;
  schedule_check();
}

bool StiffnessSwitch::start_rest(double until) {
  if (stiff_ || system_.is_map || system_.has_variable_lags) return false;
  // Two attempts, with their dense factors, cost about as much as this many explicit steps.
  const auto size = static_cast<double>(system_.states.size());
  const double cost = 256 + size * size / 16, time_left = until - column_.time();
  if (time_left < cost * column_[row::step] || column_[row::longest_step] < time_left / 2)
    return false;
  constexpr std::int64_t short_trial = 8;
  stiff_ = true;
  has_paid_ = false;
  explicit_pace_ = column_[row::step];
  column_[row::wanted_step] = time_left;
  checks_to_fail_ = 1;
  check_after(short_trial);
  return true;
}

void StiffnessSwitch::review_stiff_steps(bool sliding) {
  constexpr double worthwhile_gain = 12;
  const bool pays = pace() >= worthwhile_gain * explicit_pace_;
  has_paid_ |= pays;
  stiff_ = pays || sliding || --checks_to_fail_ > 0;
  // Where it paid it will soon pay again; after a trial in vain, the next can wait.
  if (stiff_) return;
  const std::int64_t trial = cost_of_trial(system_, column_, explicit_pace_);
  if (integrates_past(system_)) explicit_interval_ = std::max(explicit_interval_, trial);
  explicit_interval_ = has_paid_ ? trial / 16 : 2 * explicit_interval_;
}

}  // namespace refugia::solver
