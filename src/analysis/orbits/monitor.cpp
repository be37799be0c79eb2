#include "analysis/orbits/monitor.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "analysis/classify/classifier.hpp"
#include "analysis/classify/lyapunov.hpp"
#include "analysis/classify/poincare_section.hpp"
#include "analysis/classify/undecided.hpp"
#include "analysis/orbits/benettin.hpp"
#include "analysis/orbits/horizon.hpp"
#include "analysis/orbits/lane_reader.hpp"
#include "analysis/orbits/orbit_recorder.hpp"
#include "analysis/orbits/schedule.hpp"
#include "analysis/orbits/value_states.hpp"
#include "analysis/orbits/year_classes.hpp"

namespace refugia::analysis {

// Most members go straight to a stable equilibrium, which a few cheap checks show. Only the orbits
// of the others are recorded, and only those that prove irregular get a tangent.
class Monitor::Implementation {
 public:
  explicit Implementation(const Context& context)
      : context_(context),
        recorder_(context.dimension()),
        values_(context),
        rested_from_(context.dimension()) {
    now_.states.resize(context.dimension());
    has_counters_ = std::ranges::any_of(context.model.states, &model::State::counter);
  }

  void begin(solver::Lane& lane, const Task& task, Fate& fate, OrbitEnd& orbit_end) {
    orbit_end_ = &orbit_end;
    fate_ = &fate;
    orbit_end = {};
    may_stop_at_loss_ = task.may_stop_at_loss;
    horizon_.begin(lane, task.horizon, context_.settings.automatic_horizon);
    clear_fate();
    read_values(lane, now_);
    reset(state_, context_, task.parameters, task.equilibria, now_);
    phase_ = Phase::approaching;
    values_.begin(task.horizon);
    arrived_ = false;
    benettin_ =
        context_.exponents > 1 ? std::make_unique<Benettin>(context_.exponents, 0) : nullptr;
    schedule_.begin(lane, state_, t_end());
    has_stepped_ = !context_.settings.automatic_horizon;
    has_stepped_ ? set_alarm(lane) : lane.set_alarm(0);
  }

  Next observe(solver::Lane& lane) {
    const double time = lane.time();
    if (!std::exchange(has_stepped_, true)) schedule_.limit_by_first_step(time);
    if (phase_ == Phase::recording) recorder_.gather(lane);
    if (benettin_ && time >= benettin_->next_due())
      benettin_->renormalise(lane, left_out_of_norm());
    if (phase_ != Phase::resting && time >= values_.next_due()) values_.sample(lane);
    const bool check_is_due = time >= schedule_.next_check() && time < t_end();
    if (check_is_due && horizon_.shorten_if_costly(lane)) values_.begin(t_end());
    const Next next = horizon_.is_reached(time) ? conclude(lane)
                      : check_is_due            ? check(lane, time)
                                                : Next::go_on;
    if (next == Next::done) finish(lane);
    if (next == Next::add_tangents) orbit_end_->snapshot = lane.snapshot();
    set_alarm(lane);
    return next;
  }

  void resume(solver::Lane& lane) {
    REFUGIA_ASSERT(orbit_end_->snapshot && !benettin_, "the member was waiting for a tangent");
    lane.resume(*orbit_end_->snapshot, horizon_.end_of_lane());
    orbit_end_->snapshot.reset();
    recorder_.reopen(lane);
    benettin_ = std::make_unique<Benettin>(1, lane.time());
    set_alarm(lane);
  }

  void end(solver::Lane& lane, solver::Outcome outcome) {
    describe_unless_resting(lane, outcome);
    finish(lane);
  }

 private:
  enum class Phase {
    approaching,  // perhaps a stable equilibrium
    recording,
    resting,  // at an equilibrium, but not allowed to stop
  };

  [[nodiscard]] double t_end() const { return horizon_.time(); }
  [[nodiscard]] const Series* recorded_windows() const {
    return phase_ == Phase::recording ? &recorder_.orbit().windows : nullptr;
  }
  // Forcing that is not periodic may do anything later on.
  [[nodiscard]] bool may_stop(const solver::Lane& lane) const {
    return context_.settings.early_stop && context_.exponents == 1 &&
           std::isfinite(lane.forcing_period()) && (may_stop_at_loss_ || arrived_ || !has_loss());
  }
  [[nodiscard]] StateSet left_out_of_norm() const {
    StateSet left_out = context_.exponents > 1 ? state_.dying : state_.left_out.unfelt;
    for (std::size_t i = 0; i < left_out.size(); ++i)
      left_out[i] = left_out[i] || context_.is_counter(i);
    return left_out;
  }

  [[nodiscard]] bool has_loss() const {
    const auto dynamic = std::span(fate_->states).first(context_.dimension());
    return std::ranges::count(dynamic, Survival::dies, &StateFate::survival) > 0;
  }

  void describe_unless_resting(solver::Lane& lane, solver::Outcome outcome) {
    if (outcome == solver::Outcome::finished && phase_ == Phase::resting && is_still_resting(lane))
      return;
    clear_fate();
    describe_end(lane, outcome);
  }

  // Such an orbit is not classified, so a longer run would tell no more.
  [[nodiscard]] bool is_steadily_intermittent(const solver::Lane& lane) const {
    const std::vector<StateEnd> ends =
        state_ends(context_, lane, recorded_windows(), state_.equilibria.absent);
    for (std::size_t i = 0; i < ends.size(); ++i) {
      const bool is_known =
          fate_->states[i].survival != Survival::unknown || context_.is_counter(i);
      if (!(ends[i].recurs ? ends[i].recurs_steadily(lane.time()) : is_known)) return false;
    }
    return std::ranges::any_of(ends, &StateEnd::recurs);
  }

  // At an automatic horizon, which recedes while the member is undecided and has steps left.
  Next conclude(solver::Lane& lane) {
    describe_unless_resting(lane, solver::Outcome::finished);
    if (fate_->kind != Kind::undecided || is_steadily_intermittent(lane) || !horizon_.extend(lane))
      return Next::done;
    clear_fate();
    values_.begin(t_end());
    record(lane);
    return Next::go_on;
  }

  void note_populations_that_appeared(const solver::Lane& lane) {
    if (state_.equilibria.none_absent) return;
    read_values(lane, now_);
    if (note_appearances(state_.equilibria, context_, now_))
      reset(state_.approach, state_.equilibria);
  }

  void clear_fate() {
    arrived_ = false;
    std::vector<StateFate> states = std::move(fate_->states);
    *fate_ = {};
    fate_->states = std::move(states);
    fate_->states.assign(context_.model.states.size(), {});
  }

  void set_alarm(solver::Lane& lane) const {
    lane.set_alarm(
        std::min({schedule_.next_check(), phase_ == Phase::resting ? infinite : values_.next_due(),
                  benettin_ ? benettin_->next_due() : infinite, horizon_.alarm()}));
  }

  Next check(solver::Lane& lane, double time) {
    note_populations_that_appeared(lane);
    if (phase_ == Phase::recording) return check_record(lane);
    if (phase_ == Phase::resting) {
      if (is_still_resting(lane)) {
        if (std::exchange(awaits_stillness_, false) && is_still(lane)) lane.expect_rest(t_end());
        schedule_.rest(time);
        return Next::go_on;
      }
      clear_fate();
      phase_ = Phase::approaching;
    }
    return check_approach(lane, time);
  }

  Next check_approach(solver::Lane& lane, double time) {
    const KnownEquilibria& known = state_.equilibria;
    if (!known.stable.empty()) {
      are_stable_ones_interior(known) && !has_counters_ ? read_recent_ranges(lane, now_)
                                                        : read_present(lane, now_);
      if (has_arrived(context_, now_, LaneTrialRates(lane), nullptr, known, state_.approach) &&
          describe_arrival(context_, now_, known, state_.approach, *fate_)) {
        note_new_equilibrium();
        return rest(lane, time);
      }
    }
    if (!schedule_.await_arrival(lane, state_, t_end())) record(lane);
    return Next::go_on;
  }

  Next check_record(solver::Lane& lane) {
    const Judgement judgement = judge(lane, false);
    if (judgement == Judgement::arrived) return rest(lane, now_.time);
    if (judgement == Judgement::unbounded) return Next::done;
    if (judgement == Judgement::settled) {
      if (fate_->kind == Kind::equilibrium && !context_.forced) return rest(lane, now_.time);
      if (may_stop(lane)) return Next::done;
    }
    const RecordedOrbit& orbit = recorder_.orbit();
    if (!is_section_sound(context_, orbit, state_.left_out.all))
      recorder_.move_section(lane, choose_section(context_, orbit.windows, state_.left_out.all));
    if (judgement == Judgement::needs_tangent) {
      schedule_.await_tangent(now_.time, t_end());
      return Next::add_tangents;
    }
    schedule_.await_window(lane, t_end());
    return Next::go_on;
  }

  Judgement judge(const solver::Lane& lane, bool at_end) {
    read_present(lane, now_);
    now_.horizon = t_end();
    recorder_.close_window(now_);
    const LaneTrialRates trial_rates(lane);
    const TangentGrowth* const tangents = benettin_ ? &benettin_->record() : nullptr;
    const Evidence evidence{context_, recorder_.orbit(),           now_, trial_rates, tangents,
                            at_end,   state_.equilibria.parameters};
    if (describe_lost_year_classes(evidence, lane.solution(), *fate_)) return Judgement::settled;
    const Judgement judgement = classify(evidence, state_, *fate_);
    if (judgement == Judgement::arrived) note_new_equilibrium();
    return judgement;
  }

  void record(solver::Lane& lane) {
    if (std::exchange(phase_, Phase::recording) != Phase::recording) recorder_.open(lane);
    schedule_.await_window(lane, t_end());
  }

  void note_new_equilibrium() {
    arrived_ = true;
    const auto& target = state_.approach.target;
    if (target && target->index >= state_.equilibria.given.size())
      orbit_end_->new_equilibrium = state_.equilibria[target->index];
  }

  // A member that may not stop is no longer recorded, and only checked now and then.
  Next rest(solver::Lane& lane, double time) {
    if (may_stop(lane)) return Next::done;
    phase_ = Phase::resting;
    for (std::size_t i = 0; i < rested_from_.size(); ++i)
      rested_from_[i] = lane.solution().current(i);
    lane.extrema().stop();
    lane.section().clear();
    awaits_stillness_ = arrived_ && !benettin_ && !context_.forced && !has_counters_ && !has_loss();
    awaits_stillness_ ? schedule_.await_stillness(time, context_, state_) : schedule_.rest(time);
    return Next::go_on;
  }

  // An implicit step would damp a growing mode too, so the root alone is not trusted.
  bool is_still(const solver::Lane& lane) {
    read_recent_ranges(lane, now_);
    return is_still_at_target(context_, now_, state_.equilibria, state_.approach);
  }

  bool is_still_resting(const solver::Lane& lane) {
    read_values_and_growth_rates(lane, now_);
    return has_stayed(context_, *fate_, rested_from_, now_);
  }

  void describe_end(solver::Lane& lane, solver::Outcome outcome) {
    if (outcome != solver::Outcome::finished) {
      OrbitRecorder* const recorder = phase_ == Phase::recording ? &recorder_ : nullptr;
      describe_breakdown({context_, lane, outcome, state_.equilibria, recorder}, now_, *fate_,
                         *orbit_end_);
    } else if (phase_ == Phase::recording) {
      recorder_.gather(lane);
      judge(lane, true);
    } else {
      read_values(lane, now_);
      describe_unrecorded(now_, *fate_);
    }
  }

  void finish(const solver::Lane& lane) {
    Fate& fate = *fate_;
    REFUGIA_ASSERT((fate.reason != Reason::none) ==
                       (fate.kind == Kind::undecided || fate.kind == Kind::failed),
                   "just the undecided and the failed have a reason");
    note_populations_that_appeared(lane);
    fate.starts_positive = state_.equilibria.none_absent;
    fate.end_time = lane.time();
    fate.steps = lane.steps();
    if (fate.kind == Kind::failed) return;
    if (!arrived_ || !lane.below_range().empty()) {
      orbit_end_->states = state_ends(context_, lane, recorded_windows(), state_.equilibria.absent);
    }
    if (fate.kind == Kind::unbounded) return;
    values_.describe(lane, state_.equilibria.parameters, fate);
    for (std::size_t i = 0; context_.exponents > 1 && benettin_ && i < context_.exponents; ++i) {
      orbit_end_->spectrum.push_back(
          lane.are_tangents_valid() ? estimate_exponent(benettin_->record(), i).value : missing);
    }
    const Series& returns = recorder_.orbit().returns;
    const bool moves =
        fate.kind != Kind::equilibrium && phase_ == Phase::recording && returns.size() > 0;
    if (!moves && (arrived_ || !has_loss())) return;
    orbit_end_->snapshot = lane.snapshot();
    orbit_end_->parameters = state_.equilibria.parameters;
    if (moves) orbit_end_->return_time = returns.duration_of_last(returns.size()) / returns.size();
  }

  const Context& context_;
  Fate* fate_ = nullptr;
  OrbitEnd* orbit_end_ = nullptr;
  Phase phase_ = Phase::approaching;
  bool arrived_ = false;           ///< the fate is an equilibrium with known roots
  bool awaits_stillness_ = false;  ///< the next check is for long steps
  bool has_counters_ = false, may_stop_at_loss_ = true, has_stepped_ = false;
  Horizon horizon_;
  Schedule schedule_;
  PresentState now_;
  ClassifierState state_;
  OrbitRecorder recorder_;
  ValueStates values_;
  std::unique_ptr<Benettin> benettin_;
  std::vector<double> rested_from_;  ///< the values when it was found at rest
};

Monitor::Monitor(const Context& context)
    : implementation_(std::make_unique<Implementation>(context)) {}
Monitor::~Monitor() = default;

void Monitor::begin(solver::Lane& lane, const Task& task, Fate& fate, OrbitEnd& orbit_end) {
  implementation_->begin(lane, task, fate, orbit_end);
}
Monitor::Next Monitor::observe(solver::Lane& lane) { return implementation_->observe(lane); }
void Monitor::resume(solver::Lane& lane) { implementation_->resume(lane); }
void Monitor::end(solver::Lane& lane, solver::Outcome outcome) {
  implementation_->end(lane, outcome);
}

}  // namespace refugia::analysis
