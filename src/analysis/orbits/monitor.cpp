#include "analysis/orbits/monitor.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "analysis/classify/motion.hpp"
#include "analysis/classify/rest_test.hpp"
#include "analysis/orbits/breakdown.hpp"
#include "analysis/orbits/value_states.hpp"

namespace refugia::analysis {

// Most members go straight to a stable equilibrium, which a few cheap looks show. Only for the
// others is a logbook opened, and only those that prove irregular get tangents.
class Monitor::Implementation {
 public:
  explicit Implementation(const Context& context)
      : context_(context), rest_(context), log_(context), values_(context) {}

  void begin(solver::Lane& lane, std::span<const double> parameters,
             std::span<const Equilibrium> equilibria, Fate& fate, Finding& finding) {
    finding_ = &finding;
    fate_ = &fate;
    finding = {};
    clear_fate();
    rest_.begin(lane, parameters, equilibria);
    logging_ = resting_ = false;
    settled_kind_ = Kind::undecided;
    dying_.assign(context_.dimension(), false);
    values_.begin();
    exponents_.reset();
    if (context_.exponents > 1) exponents_.emplace(context_.exponents, 0);
    const Equilibrium* const target = rest_.target();
    constexpr double first_look_in_time_scales = 40;
    next_look_ =
        target == nullptr
            ? 0
            : std::min(rest_.expected_wait(),
                       lane.longest_lag() + first_look_in_time_scales / target->rate_scale);
    next_look_ = std::min(next_look_, latest_opening * t_end());
    set_alarm(lane);
  }

  Next observe(solver::Lane& lane) {
    if (logging_) log_.gather(lane);
    if (exponents_ && lane.time() >= exponents_->next_due()) exponents_->renormalise(lane, dying_);
    if (!resting_ && lane.time() >= values_.next_due()) values_.sample(lane);
    Next next = Next::go_on;
    if (lane.time() >= next_look_ && lane.time() < t_end()) next = look(lane);
    if (next == Next::done) finish(lane);
    if (next == Next::add_tangents) finding_->snapshot = lane.snapshot();
    set_alarm(lane);
    return next;
  }

  void resume(solver::Lane& lane) {
    lane.resume(*finding_->snapshot, t_end());
    log_.reopen(lane);
    exponents_.emplace(1, lane.time());
    set_alarm(lane);
  }

  void end(solver::Lane& lane, solver::Outcome outcome) {
    if (outcome != solver::Outcome::finished) {
      clear_fate();
      describe_breakdown(lane, outcome, context_.dimension(), fate());
    } else if (!resting_ || !has_stayed(lane)) {
      clear_fate();
      judge_at_end(lane);
    }
    finish(lane);
  }

 private:
  static constexpr double never = std::numeric_limits<double>::infinity();
  static constexpr double latest_opening = 0.125;  // as a share of t_end

  [[nodiscard]] double t_end() const { return context_.settings.t_end; }
  Fate& fate() { return *fate_; }

  void clear_fate() {
    std::vector<StateFate> states = std::move(fate().states);
    fate() = {};
    fate().states = std::move(states);
    fate().states.assign(context_.model.states.size(), {});
  }

  void set_alarm(solver::Lane& lane) const {
    lane.set_alarm(std::min({next_look_, resting_ ? never : values_.next_due(),
                             exponents_ ? exponents_->next_due() : never}));
  }

  Next look(solver::Lane& lane) {
    const double now = lane.time(), step = now - lane.step_start();
    if (resting_ && has_stayed(lane)) {
      next_look_ = 4 * now;
      return Next::go_on;
    }
    if (std::exchange(resting_, false)) clear_fate();
    if (!logging_) {
      if (rest_.has_arrived(lane, nullptr)) return arrive(lane);
      constexpr std::int64_t patience = 400;
      constexpr double most_steps_between_looks = 120;
      if (rest_.target() != nullptr && lane.steps() < patience && now < latest_opening * t_end()) {
        const double wait = std::min(rest_.expected_wait(), most_steps_between_looks * step);
        next_look_ = std::min(now + wait, latest_opening * t_end());
        return Next::go_on;
      }
      logging_ = true;
      log_.open(lane);
    } else {
      log_.close_window(lane);
      if (const Next next = weigh_evidence(lane); next != Next::go_on || resting_) return next;
    }
    // Windows grow with the time, so that they outgrow any period and stay few.
    const double seasons = std::isfinite(lane.season()) ? 2 * lane.season() : 0;
    const double window =
        std::max({now / 4, lane.longest_lag(), seasons, std::min(32 * step, t_end() / 32)});
    next_look_ = now + window;
    if (next_look_ + window / 2 > t_end()) next_look_ = never;
    return Next::go_on;
  }

  Next arrive(solver::Lane& lane) {
    rest_.describe_arrival(lane, fate(), *finding_);
    return rest(lane);
  }

  // A member that may not stop is only checked from now on, which costs next to nothing.
  Next rest(solver::Lane& lane) {
    if (may_stop(lane)) return Next::done;
    resting_ = true;

    rested_from_.resize(dying_.size());
    for (std::size_t i = 0; i < dying_.size(); ++i) rested_from_[i] = lane.current(i);
    logging_ = false;
    lane.track_extents(false);
    next_look_ = 4 * lane.time();
    return Next::go_on;
  }

  // Whether it is no farther from its rest than it was, and the dying are lower still.
  [[nodiscard]] bool has_stayed(const solver::Lane& lane) const {
    for (std::size_t i = 0; i < dying_.size(); ++i) {
      const StateFate& state = fate_->states[i];
      const double away = std::abs(lane.current(i) - state.mean),
                   then = std::abs(rested_from_[i] - state.mean);
      if (state.survival == Survival::dies) {
        if (away > 0 && !(away < then && lane.growth_rate(i) < 0)) return false;
      } else if (away > 3 * then + (3e-3 + 10 * context_.noise()) *
                                       (context_.is_population(i)
                                            ? state.mean
                                            : context_.real_scale(std::abs(state.mean)))) {
        return false;
      }
    }
    return true;
  }

  // Forcing that is not seasonal may do anything later on.
  [[nodiscard]] bool may_stop(const solver::Lane& lane) const {
    return context_.settings.early_stop && context_.exponents == 1 && std::isfinite(lane.season());
  }

  Next weigh_evidence(solver::Lane& lane) {
    const Decline decline = find_decline(context_, log_, lane, false);
    dying_ = decline.dying;
    if (is_arriving(lane, decline)) return arrive(lane);
    const Recurrence recurrence(context_, log_, dying_);
    if (is_settled(lane, {context_, log_, decline, lane.season(), false}, recurrence)) {
      if (fate().kind == Kind::equilibrium && !context_.forced) return rest(lane);
      if (may_stop(lane)) return Next::done;
    }
    constexpr std::size_t enough_returns = 32;
    const bool seen_enough = log_.returns().size() >= enough_returns || lane.time() > t_end() / 4;
    const bool wants_tangents = !exponents_ && seen_enough && fate().kind == Kind::undecided &&
                                !lane.has_jumped() && recurrence.is_irregular();
    log_.place_section(lane, dying_);
    if (!wants_tangents) return Next::go_on;
    next_look_ = std::min(1.25 * lane.time(), t_end());
    return Next::add_tangents;
  }

  bool is_arriving(const solver::Lane& lane, const Decline& decline) {
    rest_.search_nearby(lane, log_, decline);
    return rest_.has_arrived(lane, &decline) || rest_.follows_linearisation(log_);
  }

  // Describes the fate if there is evidence for any but an equilibrium with a stable root.
  bool is_settled(const solver::Lane& lane, const Evidence& evidence,
                  const Recurrence& recurrence) {
    // Within a few seasons, a winter would pass for a decay and a long summer for a rest.
    constexpr double least_seasons = 8;
    if (std::isfinite(lane.season()) && lane.time() < least_seasons * lane.season()) return false;
    bool all_die = false;
    for (std::size_t i = 0; i < dying_.size(); ++i) {
      if (context_.is_population(i) && !(all_die = dying_[i])) break;
    }
    // Without a root, only a long stay tells a rest from a passage by a saddle.
    bool settled = (all_die || evidence.at_end) && rest_.is_still(lane, log_, evidence.decline);
    if (settled) rest_.describe_stillness(lane, log_, evidence.decline, fate());
    if (const auto cycle = settled ? std::nullopt : current_cycle(lane, evidence, recurrence)) {
      settled = describe_cycle(evidence, *cycle, fate());
    }
    if (!settled && exponents_ && !lane.has_jumped()) {
      settled = describe_irregular(evidence, recurrence, *exponents_, fate());
    }
    if (!settled) return false;
    if (fate().kind != settled_kind_) settled_at_ = lane.time();
    settled_kind_ = fate().kind;
    fate().settle_time = settled_at_;
    return true;
  }

  std::optional<Cycle> current_cycle(const solver::Lane& lane, const Evidence& evidence,
                                     const Recurrence& recurrence) const {
    const std::optional<Cycle> cycle = recurrence.find_cycle(evidence.at_end);
    if (!cycle) return {};
    const Series& returns = log_.returns();
    const double latest = returns.begin(returns.size());
    if (std::isfinite(lane.season()) && latest - returns.begin(0) < 4 * lane.season()) return {};
    if (lane.time() - latest > 1.01 * (latest - returns.begin(returns.size() - cycle->loops)))
      return {};
    std::vector<Stretch> box;
    box.reserve(dying_.size());
    for (std::size_t i = 0; i < dying_.size(); ++i)
      box.push_back(returns.over_last(cycle->loops, i));
    return rest_.surrounds_stable(box, dying_) ? std::nullopt : cycle;
  }

  void judge_at_end(solver::Lane& lane) {
    if (!logging_) {
      fate().reason = Reason::transient;
      for (std::size_t i = 0; i < dying_.size(); ++i) {
        fate().states[i] = {lane.current(i), lane.current(i), lane.current(i)};
      }
      return;
    }
    log_.gather(lane);
    log_.close_window(lane);
    const Decline decline = find_decline(context_, log_, lane, true);
    dying_ = decline.dying;
    if (is_arriving(lane, decline)) return rest_.describe_arrival(lane, fate(), *finding_);
    const Evidence evidence{context_, log_, decline, lane.season(), true};
    const Recurrence recurrence(context_, log_, dying_);
    if (is_settled(lane, evidence, recurrence)) return;
    const StateSet escaping = find_escape(context_, log_, lane, decline);
    if (std::ranges::count(escaping, true) > 0) {
      describe_bystanders(evidence, fate());
      return describe_escape(lane, escaping, fate());
    }

    const auto exponent =
        exponents_ && !lane.has_jumped() ? exponents_->estimate(0) : Exponents::Estimate{};
    describe_unsettled(evidence, exponent, fate());
    if (looks_heteroclinic(context_, log_)) {
      fate().reason = Reason::heteroclinic;
      for (StateFate& state : fate().states) state.survival = Survival::unknown;
    } else if (rest_.is_near_unstable(lane, decline)) {
      fate().reason = Reason::unstable_equilibrium;
    } else if (exponent.value * exponent.duration > 5 && recurrence.is_irregular()) {
      fate().reason = Reason::weak_exponent;
    } else {
      const bool steady = fate().states[0].survival != Survival::unknown;
      fate().reason = steady ? Reason::slow_convergence : Reason::transient;
    }
    fate().lyapunov = exponent.value;
    fate().lyapunov_error = exponent.error;
  }

  void finish(const solver::Lane& lane) {
    fate().starts_positive = rest_.started_with_all();
    fate().end_time = lane.time();
    fate().steps = lane.steps();
    finding_->snapshot.reset();
    if (fate().kind == Kind::failed || fate().kind == Kind::unbounded) return;
    values_.describe(fate());
    for (std::size_t i = 0; context_.exponents > 1 && i < context_.exponents; ++i) {
      finding_->spectrum.push_back(lane.has_jumped() ? missing : exponents_->estimate(i).value);
    }
    const Series& returns = log_.returns();
    if (fate().kind == Kind::equilibrium || !logging_ || returns.size() == 0) return;
    finding_->snapshot = lane.snapshot();
    finding_->return_time = (returns.begin(returns.size()) - returns.begin(0)) / returns.size();
  }

  const Context& context_;
  Fate* fate_ = nullptr;
  Finding* finding_ = nullptr;
  RestTest rest_;
  OrbitRecorder log_;
  ValueStates values_;
  std::optional<Exponents> exponents_;
  StateSet dying_;
  std::vector<double> rested_from_;
  bool logging_ = false, resting_ = false;
  double next_look_ = 0, settled_at_ = 0;
  Kind settled_kind_ = Kind::undecided;
};

Monitor::Monitor(const Context& context)
    : implementation_(std::make_unique<Implementation>(context)) {}
Monitor::~Monitor() = default;

void Monitor::begin(solver::Lane& lane, std::span<const double> parameters,
                    std::span<const Equilibrium> equilibria, Fate& fate, Finding& finding) {
  implementation_->begin(lane, parameters, equilibria, fate, finding);
}
Monitor::Next Monitor::observe(solver::Lane& lane) { return implementation_->observe(lane); }
void Monitor::resume(solver::Lane& lane) { implementation_->resume(lane); }
void Monitor::end(solver::Lane& lane, solver::Outcome outcome) {
  implementation_->end(lane, outcome);
}

}  // namespace refugia::analysis
