#include "refugia/analysis/monitor.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/motion.hpp"
#include "analysis/rest_test.hpp"
#include "refugia/formula/transform.hpp"

namespace refugia::analysis {

Inquiry::Inquiry(const model::Model& of_model, const solver::Settings& with_settings,
                 bool is_forced, std::size_t exponent_count)
    : model(of_model),
      settings(with_settings),
      forced(is_forced),
      exponents(exponent_count),
      finder(of_model) {
  std::vector<formula::Expr> formulas;
  for (std::size_t i = dimension(); i < model.states.size(); ++i) {
    formulas.push_back(model.states[i].formula);
    sources.emplace_back();
    formula::visit(std::span(&formulas.back(), 1), [&](const formula::Expr& part) {
      const bool is_state = part.op() == formula::Op::state || part.op() == formula::Op::past;
      if (is_state) sources.back().push_back(part.index());
    });
  }
  values = formula::Evaluator(formulas);
}

Reason reason_for(solver::Outcome outcome) {
  switch (outcome) {
    case solver::Outcome::finished:
      return Reason::none;
    case solver::Outcome::unbounded:
    case solver::Outcome::not_finite:
      return Reason::not_finite;
    case solver::Outcome::step_too_small:
      return Reason::step_too_small;
    case solver::Outcome::step_budget:
      return Reason::step_budget;
    case solver::Outcome::future_lag:
      return Reason::future_lag;
    case solver::Outcome::history_discarded:
      return Reason::history_discarded;
    case solver::Outcome::bad_history:
      return Reason::bad_history;
    case solver::Outcome::chattering:
      return Reason::chattering;
  }
  return Reason::none;
}

// Most members go straight to a stable equilibrium, which a few cheap looks show. Only for the
// others is a logbook opened, and only those that prove irregular get tangents.
class Monitor::Implementation {
 public:
  explicit Implementation(const Inquiry& inquiry)
      : inquiry_(inquiry), rest_(inquiry), log_(inquiry) {}

  void begin(solver::Lane& lane, std::span<const double> parameters,
             std::span<const Equilibrium> equilibria, Fate& fate, Finding& finding) {
    finding_ = &finding;
    fate_ = &fate;
    finding = {};
    clear_fate();
    rest_.begin(lane, parameters, equilibria);
    logging_ = resting_ = false;
    settled_kind_ = Kind::undecided;
    dying_.assign(inquiry_.dimension(), false);
    samples_.clear();
    next_sample_ = inquiry_.values.size() > 0 ? (1 - sampled_share) * t_end() : never;
    exponents_.reset();
    if (inquiry_.exponents > 1) exponents_.emplace(inquiry_.exponents, 0);
    const Equilibrium* const target = rest_.target();
    constexpr double first_look_in_time_scales = 40;
    next_look_ = target == nullptr
                     ? 0
                     : std::min(rest_.expected_wait(),
                                lane.reach() + first_look_in_time_scales / target->rate_scale);
    next_look_ = std::min(next_look_, latest_opening * t_end());
    set_alarm(lane);
  }

  Next observe(solver::Lane& lane) {
    if (logging_) log_.gather(lane);
    if (exponents_ && lane.time() >= exponents_->next_due()) exponents_->renormalise(lane, dying_);
    if (lane.time() >= next_sample_) sample_values(lane);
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
      describe_breakdown(lane, outcome);
    } else if (!resting_ || !rest_.has_stayed(lane)) {
      clear_fate();
      judge_at_end(lane);
    }
    finish(lane);
  }

 private:
  static constexpr double never = std::numeric_limits<double>::infinity();
  static constexpr double latest_opening = 0.125;  // as a share of t_end
  static constexpr double sampled_share = 0.25;

  [[nodiscard]] double t_end() const { return inquiry_.settings.t_end; }
  Fate& fate() { return *fate_; }

  void clear_fate() {
    std::vector<StateFate> states = std::move(fate().states);
    fate() = {};
    fate().states = std::move(states);
    fate().states.assign(inquiry_.model.states.size(), {});
  }

  void set_alarm(solver::Lane& lane) const {
    lane.set_alarm(
        std::min({next_look_, next_sample_, exponents_ ? exponents_->next_due() : never}));
  }

  Next look(solver::Lane& lane) {
    const double now = lane.time(), step = now - lane.step_start();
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
    const double window = std::max({now / 4, lane.reach(), std::min(32 * step, t_end() / 32)});
    next_look_ = now + window;
    if (next_look_ + window / 2 > t_end()) next_look_ = never;
    return Next::go_on;
  }

  Next arrive(solver::Lane& lane) {
    rest_.describe_arrival(lane, fate(), *finding_);
    if (may_stop()) return Next::done;
    resting_ = true;
    logging_ = false;
    lane.track_extents(false);
    next_look_ = next_sample_ = never;
    return Next::go_on;
  }

  [[nodiscard]] bool may_stop() const {
    return inquiry_.settings.early_stop && inquiry_.exponents == 1;
  }

  Next weigh_evidence(solver::Lane& lane) {
    const Decline decline = find_decline(inquiry_, log_, lane, false);
    dying_ = decline.dying;
    if (is_arriving(lane, decline)) return arrive(lane);
    const Recurrence recurrence(inquiry_, log_, dying_);
    if (is_settled(lane, {inquiry_, log_, decline, false}, recurrence)) {
      if (may_stop()) return Next::done;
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
    bool all_die = false;
    for (std::size_t i = 0; i < dying_.size(); ++i) {
      if (inquiry_.is_population(i) && !(all_die = dying_[i])) break;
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
    const Decline decline = find_decline(inquiry_, log_, lane, true);
    dying_ = decline.dying;
    if (is_arriving(lane, decline)) return rest_.describe_arrival(lane, fate(), *finding_);
    const Evidence evidence{inquiry_, log_, decline, true};
    const Recurrence recurrence(inquiry_, log_, dying_);
    if (is_settled(lane, evidence, recurrence)) return;
    const StateSet escaping = find_escape(inquiry_, log_, lane, decline);
    if (std::ranges::count(escaping, true) > 0) return describe_escape(lane, escaping);

    describe_unsettled(evidence, fate());
    if (looks_heteroclinic(inquiry_, log_)) {
      fate().reason = Reason::heteroclinic;
      for (StateFate& state : fate().states) state.survival = Survival::unknown;
    } else if (rest_.is_near_unstable(lane, decline)) {
      fate().reason = Reason::unstable_equilibrium;
    } else if (exponents_ && exponents_->estimate(0).value > 0 && recurrence.is_irregular()) {
      fate().reason = Reason::weak_exponent;
    } else {
      const bool steady = fate().states[0].survival != Survival::unknown;
      fate().reason = steady ? Reason::slow_convergence : Reason::transient;
    }
    if (exponents_ && !lane.has_jumped()) {
      fate().lyapunov = exponents_->estimate(0).value;
      fate().lyapunov_error = exponents_->estimate(0).error;
    }
  }

  void describe_escape(const solver::Lane& lane, const StateSet& escaping) {
    fate().kind = Kind::unbounded;
    for (std::size_t i = 0; i < escaping.size(); ++i) {
      if (!escaping[i]) continue;
      StateFate& state = fate().states[i];
      (lane.current(i) > 0 ? state.limsup : state.liminf) = std::copysign(never, lane.current(i));
      (lane.current(i) > 0 ? state.limsup_error : state.liminf_error) = 0;
    }
  }

  void describe_breakdown(const solver::Lane& lane, solver::Outcome outcome) {
    clear_fate();
    if (outcome != solver::Outcome::unbounded) {
      fate().kind = Kind::failed;
      fate().reason = reason_for(outcome);
      return;
    }
    double largest = 0;
    StateSet escaping(dying_.size());
    for (std::size_t i = 0; i < escaping.size(); ++i)
      largest = std::max(largest, std::abs(lane.current(i)));
    for (std::size_t i = 0; i < escaping.size(); ++i) {
      escaping[i] = std::abs(lane.current(i)) >= std::sqrt(largest);
    }
    describe_escape(lane, escaping);
  }

  // Rough bounds of the states that have no rate, for a member that stays undecided.
  void sample_values(const solver::Lane& lane) {
    constexpr double samples = 16, golden_ratio = 1.618033988749895;
    const std::size_t count = fate().states.size(), taken = samples_.size() / count + 1;
    samples_.resize(taken * count);
    lane.all_states(lane.time(), std::span(samples_).last(count));
    const double jitter = std::fmod(taken * golden_ratio, 1.0);  // against a period's own rhythm
    next_sample_ = lane.time() + (0.5 + jitter) * sampled_share * t_end() / samples;
  }

  void describe_values() {
    const std::size_t count = fate().states.size(), taken = samples_.size() / count;
    for (std::size_t i = inquiry_.dimension(); i < count; ++i) {
      StateFate& state = fate().states[i];
      bool all_die = inquiry_.is_population(i), known = true;
      double slowest = missing;
      for (const std::size_t source : inquiry_.sources[i - inquiry_.dimension()]) {
        all_die &= fate().states[source].survival == Survival::dies;
        known &= fate().states[source].survival != Survival::unknown;
        slowest = std::fmin(slowest, fate().states[source].decay_rate);
      }
      if (fate().kind == Kind::equilibrium || all_die) {
        if (all_die && fate().kind != Kind::equilibrium) state = {0, 0, 0, 0, 0, 0, Survival::dies};
        if (state.survival == Survival::dies) state.decay_rate = slowest;
        continue;
      }
      state = {.mean = taken > 0 ? 0 : missing,
               .survival = known ? Survival::persists : Survival::unknown};
      for (std::size_t j = i; j < samples_.size(); j += count) {
        state.liminf = std::fmin(state.liminf, samples_[j]);
        state.limsup = std::fmax(state.limsup, samples_[j]);
        state.mean += samples_[j] / taken;
      }
    }
  }

  void finish(const solver::Lane& lane) {
    fate().starts_positive = rest_.started_with_all();
    fate().end_time = lane.time();
    fate().steps = lane.steps();
    finding_->snapshot.reset();
    if (fate().kind == Kind::failed || fate().kind == Kind::unbounded) return;
    describe_values();
    for (std::size_t i = 0; inquiry_.exponents > 1 && i < inquiry_.exponents; ++i) {
      finding_->spectrum.push_back(lane.has_jumped() ? missing : exponents_->estimate(i).value);
    }
    const Series& returns = log_.returns();
    if (fate().kind == Kind::equilibrium || !logging_ || returns.size() == 0) return;
    finding_->snapshot = lane.snapshot();
    finding_->return_time = (returns.begin(returns.size()) - returns.begin(0)) / returns.size();
  }

  const Inquiry& inquiry_;
  Fate* fate_ = nullptr;
  Finding* finding_ = nullptr;
  RestTest rest_;
  Logbook log_;
  std::optional<Exponents> exponents_;
  StateSet dying_;
  std::vector<double> samples_;
  bool logging_ = false, resting_ = false;
  double next_look_ = 0, next_sample_ = 0, settled_at_ = 0;
  Kind settled_kind_ = Kind::undecided;
};

Monitor::Monitor(const Inquiry& inquiry)
    : implementation_(std::make_unique<Implementation>(inquiry)) {}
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
