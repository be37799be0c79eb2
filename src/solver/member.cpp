#include "solver/member.hpp"

#include <algorithm>
#include <utility>

#include "formula/invariant.hpp"
#include "solver/events/sliding.hpp"
#include "solver/step/stall.hpp"

namespace refugia::solver {
namespace {

std::vector<double> present_values(const Column& column, std::size_t count) {
  std::vector<double> values(count);
  for (std::size_t i = 0; i < count; ++i) values[i] = column.of(i, row::value);
  return values;
}

}  // namespace

void Member::begin(std::span<const double> parameters, const model::InitialHistory& history) {
  load_constants(parameters);
  jumped_ = false;
  // An integral or a lag that varies would also feel the shift of a jump.
  tangents_valid_ =
      !system_.has_moving_jumps || (!system_.has_variable_lags && system_.integral_forms.empty());
  below_range_.clear();
  held_at_zero.reset({});
  breakpoints.reset(constants_->lags, system_.unbounded_lag || system_.joins_steps);
  const double longest_lag = outcome_ ? 0 : constants_->longest_lag;
  if (!trajectory.begin(parameters, history, longest_lag, breakpoints) && !outcome_) {
    outcome_ = Outcome::bad_history;
  }
  if (outcome_) {
    stiffness.reset({}, 0);
  } else {
    impulses.reset(*constants_, {});
    integral_forms.begin();
    tangents.set_jump_times({});
    reset_parts({}, 0, system_.settings.t_end);
  }
}

void Member::resume(const Snapshot& snapshot, double t_end) {
  load_constants(snapshot.trajectory.parameters);
  jumped_ = snapshot.jumped;
  below_range_ = snapshot.below_range;
  held_at_zero.reset(snapshot.held_at_zero);
  breakpoints = snapshot.breakpoints;
  trajectory.restore(snapshot.trajectory, snapshot.values, snapshot.time);
  tangents_valid_ = snapshot.tangents_valid;
  impulses.reset(*constants_, snapshot.impulses);
  integral_forms.resume(snapshot.integral_forms);
  tangents.set_jump_times(snapshot.jump_times);
  reset_parts(snapshot.stiffness, snapshot.next_step, t_end);
}

std::shared_ptr<const Snapshot> Member::snapshot() const {
  return std::make_shared<Snapshot>(Snapshot{
      trajectory.saved(), breakpoints, stiffness.saved(), held_at_zero.saved(), below_range_,
      present_values(column, system_.dimension), column.time(), control.next_step(), jumped_,
      tangents_valid_, impulses.saved(), integral_forms.saved(), tangents.jump_times()});
}

void Member::set_alarm(double when) {
  alarm_ = when;
  refresh_alarm();
}

void Member::refresh_alarm() {
  column[row::alarm] = section.is_pending()
                           ? 0
                           : std::min({alarm_, integral_forms.next_review(), rescaler.next_try()});
}

void Member::add_stop(double when) {
  extra_stop_ = when;
  set_stop();
}

void Member::set_end(double t_end) {
  if (outcome_) return;
  REFUGIA_ASSERT(t_end > column.time(), "the end lies ahead");
  t_end_ = system_.is_map ? std::ceil(t_end) : t_end;
  rescaler.set_end(t_end);
  stiffness.set_end(t_end);
  events.set_longest_step(longest_step());
  set_stop();
}

// Forcing that does not repeat has no period to limit the step, so the length of the run must.
double Member::longest_step() const {
  constexpr double fewest_steps = 512, most_steps = 1 << 20;
  if (!system_.forced || system_.seasonal) return constants_->longest_step;
  const double usual = std::min(t_end_, system_.settings.t_end) / fewest_steps;
  return std::min(constants_->longest_step, std::max(usual, t_end_ / most_steps));
}

void Member::expect_rest(double until) {
  if (!outcome_ && !control.needs_rates() && stiffness.start_rest(until))
    short_lags.allow_long_steps();
}

void Member::introduce(std::size_t state, double value) {
  trajectory.set_constant(state, value);
  rescale();
  integral_forms.restore_all();
  add_breakpoint(system_.integral_forms.empty() ? 1 : 0);
  control.request_rates();
}

void Member::multiply(std::size_t state, double factor) {
  trajectory.multiply(state, factor);
  integral_forms.restore_all();
  rescale();
  control.request_rates();
}

void Member::load_constants(std::span<const double> parameters) {
  if (const auto& wanted = cache_.at(parameters); wanted != constants_) constants_ = wanted;
  constants_->load(system_, column);
  outcome_ = constants_->fault;
}

void Member::reset_parts(const StiffnessSwitch::Saved& steps, double next_step, double t_end) {
  t_end_ = system_.is_map ? std::ceil(t_end) : t_end;
  stepped_over_at_ = inflow_began_at_ = -infinity;
  state_switch_fired_ = generation_is_due_ = false;
  extra_stop_ = infinity;
  right_hand_side.reset();
  saltation.reset();
  variable_lags.reset();
  panel_ends.reset();
  rescaler.reset(*constants_);
  rescaler.set_end(t_end);
  control.reset(next_step);
  short_lags.reset();
  stiffness.reset(steps, t_end);
  events.reset();
  events.set_longest_step(longest_step());
  section.reset(system_.states.size());
  set_alarm(infinity);
  extrema.stop();
  if (system_.tangents > 0) tangents.seed();
  rescale();
  set_stop();
}

void Member::attempt(Stepper& stepper) {
  trajectory.refresh();
  std::optional<SlidingField> sliding;
  if (const auto event = events.sliding()) {
    const auto holds = sliding.emplace(right_hand_side, *event)
                           .departure(column.time(), present_values(column, system_.states.size()));
    if (holds) {
      events.stop_sliding(*holds);
      sliding.reset();
    }
  }
  stepper.attempt(sliding ? static_cast<VectorField&>(*sliding) : right_hand_side, column);
  trajectory.advance_cursors();
}

Member::Review Member::review_attempt() {
  trajectory.refresh();
  if (system_.is_map) return review_generation();
  Review review = Review::hold;
  if (trajectory.is_extended() && make_room_for_inflows()) {
    // The attempt is to be repeated with the new shifts.
  } else if (control.needs_rates()) {
    finish_null_step();
  } else if (short_lags.has_converged(variable_lags.own_step_weight())) {
    const Events::Finding found = events.review_attempt();
    if (found == Events::Finding::retry) {
      set_stop();
    } else {
      const std::size_t stages = stiffness.is_stiff() ? 1 : dormand_prince::stages;
      if (held_at_zero.is_released_within_step(trajectory.start_values(), stages))
        column.halve_step();
      review = found == Events::Finding::at_end || trajectory.is_extended() ? Review::judge_and_call
                                                                            : Review::judge;
      // A step that is to be rejected may have read anywhere.
      if (column[row::error] <= 1) check_variable_lags();
      if (column[row::error] <= 1) held_at_zero.note_step(trajectory.start_values());
    }
  }
  variable_lags.reset();
  if (trajectory.is_extended()) refresh_alarm();
  return outcome_ ? Review::hold : review;
}

// The step is accepted with the values as they are, and they jump after it.
Member::Review Member::review_generation() {
  for (std::size_t i = 0; i < system_.states.size(); ++i)
    column.of(i, row::stage_value) = column.of(i, row::value);
  generation_is_due_ = true;
  return Review::judge_and_call;
}

// A stage of a long step can be far off, so an inflow is believed only once it has stalled the
// steps.
bool Member::make_room_for_inflows() {
  bool changed = false;
  for (std::size_t i = 0; i < system_.dimension; ++i) {
    if (!rescaler.is_swamped(i)) continue;
    if (column[row::step] > 0 && column.time() != inflow_began_at_) {
      column[row::error] = not_finite_error;
      return false;
    }
    extrema.across([&] { rescaler.make_room_for_inflow(i); });
    changed = true;
  }
  if (changed) {
    section.refresh();
    control.request_rates();
  }
  return changed;
}

void Member::finish_null_step() {
  tangents_valid_ &= saltation.enter(constants_->lags);
  if (events.align() && control.repeat_null_step()) return;
  if (apply_triggered_impulse() || apply_scheduled_impulses()) return;
  if (saltation.leave() || restore_integral_forms()) return;
  if (std::exchange(state_switch_fired_, false)) jumped_ |= control.rates_have_jumped();
  if (const double longest = impulses.longest_next_step(); longest < control.next_step())
    control.set_next_step(std::max(longest, shortest_useful_step(column)));
  if (!control.take_rates()) outcome_ = Outcome::not_finite;
  check_variable_lags();
}

// The member fails where it first reads out of bounds, which shorter steps close in on.
void Member::check_variable_lags() {
  const std::optional<Outcome> fault = variable_lags.fault();
  if (!fault) return;
  if (column[row::step] > std::max(1e-4 * column[row::step_end], 1e-12)) {
    column.halve_step();
  } else {
    outcome_ = fault;
  }
}

bool Member::after_attempt() {
  trajectory.refresh();
  const bool accepted = column[row::step] > 0 && column.time() == column[row::step_end];
  section.find_crossing(accepted);
  events.fire_pending(accepted);
  if (std::exchange(generation_is_due_, false)) {
    const Jump& generation = system_.generation.value();
    jump_evaluation.evaluate(generation, column[row::step_start]);
    land(generation);
  }
  if (accepted && !outcome_) {
    if (column.time() >= column[row::stop]) arrive_at_stop();
    trajectory.make_room();
    if (rescaler.has_overflowed()) outcome_ = Outcome::unbounded;
    if (!outcome_ && rescaler.is_due()) rescale();
    if (!system_.integral_forms.empty() && integral_forms.review()) control.request_rates();
    refresh_alarm();
  }
  if (!outcome_ && control.has_stalled()) handle_stall();
  if (!outcome_ && stiffness.is_check_due()) check_progress();
  const bool has_values =
      outcome_.value_or(Outcome::finished) == Outcome::finished || !system_.is_map;
  return accepted && has_values && (section.crossing() || column.time() >= alarm_);
}

// With no event to wait for, this spares a null step.
void Member::after_observer() {
  if (system_.events.empty() && impulses.is_due()) apply_scheduled_impulses();
}

void Member::on_event(const Transition& transition) {
  if (transition.order == 1 && transition.reads_states) saltation.note_event(transition.event);
  if (!transition.in_rates) {
    if (transition.order == 1) control.request_rates();
    return;
  }
  if (transition.chatters) outcome_ = Outcome::chattering;
  if (transition.starts_sliding) {
    jumped_ = true;
    tangents_valid_ = false;
    become_stiff();
  }
  rescaler.note_switch(control.next_step());
  add_breakpoint(transition.order, transition.event);
  if (transition.order == 1) {
    state_switch_fired_ |= transition.reads_states;
    control.request_rates();
  }
}

void Member::arrive_at_stop() {
  REFUGIA_ASSERT(column.time() <= t_end_, "no step passes the end");
  if (column.time() >= t_end_) outcome_ = Outcome::finished;
  const int order = breakpoints.arrive(column.time()).value_or(Breakpoints::highest_order);
  // The last step says little about what follows a sharp breakpoint, and the estimate of a step
  // that is far too long can be small by chance.
  if (order <= 2 && !control.needs_rates()) column[row::wanted_step] /= 2;
  if (order == 1 && system_.has_moving_jumps) saltation.note_return();
  if (order == 1 || impulses.is_due()) control.request_rates();
  if (column.time() >= extra_stop_) extra_stop_ = infinity;
  events.clear_stop();
  set_stop();
}

void Member::add_breakpoint(int order, std::optional<std::size_t> event) {
  if (system_.own_rings > 0 && !system_.is_map)
    breakpoints.add({column.time(), order, event}, column.time());
  set_stop();
}

void Member::set_stop() {
  column[row::stop] =
      std::min({breakpoints.next(), events.stop(), impulses.next(), extra_stop_, t_end_});
  if (system_.unbounded_lag) events.notice_new_breakpoints();
}

void Member::rescale() {
  if (rescaler.set_plain_bands()) {
    const bool was_extended = trajectory.is_extended();
    extrema.across([&] { rescaler.choose_shifts(); });
    section.refresh();
    if (trajectory.is_extended() && !was_extended) control.request_rates();
  }
  integral_forms.narrow_bands();
}

void Member::set_to_zero(std::size_t state) {
  extrema.across([&] {
    for (std::size_t i = state; i < system_.states.size(); i += system_.dimension) {
      column.of(i, row::value) = 0;
    }
    trajectory.set_shift(state, 0);
  });
  rescale();
  add_breakpoint(1);
  control.request_rates();
}

void Member::become_stiff() {
  if (stiffness.is_stiff()) return;
  stiffness.become_stiff(events.sliding().has_value(), trajectory.longest_lag());
  short_lags.allow_long_steps();
}

void Member::handle_stall() {
  bool emptied = false, fed = false;
  for (std::size_t i = 0; i < system_.dimension; ++i) {
    const Singularity found = singularity_of(system_, column, i, trajectory.start_values()[i]);
    if (found == Singularity::blow_up) {
      outcome_ = Outcome::unbounded;
      return;
    }
    if (found == Singularity::run_out) set_to_zero(i);
    emptied |= found == Singularity::run_out;
    fed |= found == Singularity::inflow;
  }
  const bool finite = column[row::error] < not_finite_error;
  const double short_step = shortest_useful_step(column);
  if (emptied) {
    control.set_next_step(1e-6 * column.time());
  } else if (fed && column.time() > inflow_began_at_ + 8 * short_step) {
    // Just after its start, the rounding of the time is a large share of an inflow. Only a longer
    // step has a small relative error.
    inflow_began_at_ = column.time();
    control.set_next_step(1e-4 * column.time() + short_step);
    rescaler.note_switch(control.next_step());
  } else if (!finite && system_.has_comparison &&
             column.time() > stepped_over_at_ + 8 * short_step) {
    step_over_threshold(system_, column);
    stepped_over_at_ = column.time();
    control.request_rates();
  } else if (finite && !stiffness.is_stiff()) {
    become_stiff();
    control.set_next_step(short_step);
  } else {
    outcome_ = finite ? Outcome::step_too_small : Outcome::not_finite;
  }
}

void Member::check_progress() {
  if (stiffness.steps() >= system_.settings.max_steps) {
    outcome_ = Outcome::step_budget;
    return;
  }
  for (std::size_t i = 0; i < system_.dimension; ++i) {
    if (!rescaler.is_beyond_limit(i)) continue;
    set_to_zero(i);
    below_range_.push_back(i);
  }
  if (stiffness.is_stiff()) {
    stiffness.review_stiff_steps(events.sliding().has_value());
  } else if (!system_.is_map && !control.needs_rates() && stiffness.suspects_stiffness()) {
    return become_stiff();
  }
  stiffness.schedule_check();
}

}  // namespace refugia::solver
