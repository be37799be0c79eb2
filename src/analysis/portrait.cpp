#include "refugia/analysis/portrait.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "analysis/multiplier.hpp"
#include "analysis/sampled_curve.hpp"

namespace refugia::analysis {

class Portraitist::Implementation {
 public:
  Implementation(const Inquiry& inquiry, std::optional<MaximaRequest> maxima)
      : inquiry_(inquiry), maxima_(maxima), values_(inquiry.model.states.size()) {}

  void begin(solver::Lane& lane, const Fate& fate, const Finding& finding, Portrait& portrait) {
    fate_ = &fate;
    portrait_ = &portrait;
    constexpr double irregular_returns = 200;
    const double returns = std::max(irregular_returns, maxima_ ? 2.0 * maxima_->count : 0);
    length_ = is_cycle() ? fate.period : std::min(returns * finding.return_time, fate.end_time);
    lane.resume(*finding.snapshot, fate.end_time + longest_sitting());
    lane.set_alarm(0);
    sampled_from_ = lane.time();
    second_try_at_ = never;
    tried_twice_ = false;
    curves_.clear();
    for (std::size_t i = 0; i < values_.size(); ++i) {
      const bool is_chosen = maxima_ && i == maxima_->state;
      if (i < inquiry_.dimension() && !is_chosen) continue;
      curves_.emplace_back(i, SampledCurve(10 * inquiry_.noise(), is_chosen ? maxima_->count : 0));
    }
    floquet_.reset();
    if (is_cycle() && !lane.has_jumped()) {
      floquet_.emplace(inquiry_, fate);
    } else {
      lane.combine_tangents(0, std::vector{0.0});  // or it might overflow
    }
  }

  bool observe(solver::Lane& lane) {
    if (!curves_.empty()) sample_step(lane);
    if (floquet_ && lane.time() >= floquet_->next_due() && !floquet_->advance(lane))
      end_iteration(lane);
    if (lane.time() >= second_try_at_ && curves_.empty()) {
      second_try_at_ = never;
      lane.resume(*lane.snapshot(), lane.time() + longest_sitting());
      floquet_.emplace(inquiry_, *fate_);
    }
    const double next = floquet_ ? floquet_->next_due() : second_try_at_;
    lane.set_alarm(curves_.empty() ? next : 0);
    return !curves_.empty() || next != never;
  }

 private:
  static constexpr double never = std::numeric_limits<double>::infinity();

  [[nodiscard]] bool is_cycle() const { return fate_->kind == Kind::periodic; }
  [[nodiscard]] double longest_sitting() const {
    return (FloquetIteration::most_periods + 3) * length_;
  }

  // A tangent also fades at once if it happens to lack the leading mode, so it is tried again from
  // another phase. In the plane there is no other mode.
  void end_iteration(const solver::Lane& lane) {
    const auto& found = floquet_->multiplier();
    auto& best = portrait_->multiplier;
    if (found && (!best || std::abs(*found) > std::abs(*best))) best = found;
    const bool planar = lane.reach() == 0 && inquiry_.dimension() <= 2;
    constexpr double other_phase = 0.38;
    if (found && !floquet_->is_confirmed() && !planar && !std::exchange(tried_twice_, true)) {
      second_try_at_ = lane.time() + other_phase * length_;
    }
    floquet_.reset();
  }

  void sample_step(const solver::Lane& lane) {
    constexpr int samples_per_step = 4;
    const double end = std::min(lane.time(), sampled_from_ + length_);
    for (int i = lane.step_start() == sampled_from_ ? 0 : 1; i <= samples_per_step; ++i) {
      const double when = std::lerp(lane.step_start(), end, 1.0 * i / samples_per_step);
      lane.all_states(when, values_);
      for (auto& [state, curve] : curves_) curve.add(when, values_[state]);
    }
    if (end == sampled_from_ + length_) close_curves();
  }

  void close_curves() {
    double doubt = is_cycle() ? 3e-4 : 0.1;
    for (std::size_t i = 0; i < inquiry_.dimension(); ++i) {
      const StateFate& state = fate_->states[i];
      const double range = state.limsup - state.liminf;
      if (range > 0) doubt = std::max(doubt, state.limsup_error / range);
    }
    for (auto& [state, curve] : curves_) {
      if (is_cycle()) curve.close_loop(length_);
      if (state >= inquiry_.dimension()) portrait_->values.push_back(curve.fate(doubt));
      if (!curve.maxima().empty()) portrait_->maxima = curve.maxima();
    }
    curves_.clear();
  }

  const Inquiry& inquiry_;
  std::optional<MaximaRequest> maxima_;
  const Fate* fate_ = nullptr;
  Portrait* portrait_ = nullptr;
  double sampled_from_ = 0, length_ = 0, second_try_at_ = never;
  bool tried_twice_ = false;
  std::vector<double> values_;
  std::vector<std::pair<std::size_t, SampledCurve>> curves_;  ///< by state, while they are sampled
  std::optional<FloquetIteration> floquet_;
};

Portraitist::Portraitist(const Inquiry& inquiry, std::optional<MaximaRequest> maxima)
    : implementation_(std::make_unique<Implementation>(inquiry, maxima)) {}
Portraitist::~Portraitist() = default;

bool Portraitist::is_wanted(const Inquiry& inquiry, bool maxima, const Fate& fate,
                            const Finding& finding) {
  if (!finding.snapshot) return false;
  if (fate.kind == Kind::undecided) return maxima;
  return fate.kind == Kind::periodic || maxima || inquiry.values.size() > 0;
}

void Portraitist::begin(solver::Lane& lane, const Fate& fate, const Finding& finding,
                        Portrait& portrait) {
  implementation_->begin(lane, fate, finding, portrait);
}

bool Portraitist::observe(solver::Lane& lane) { return implementation_->observe(lane); }

void apply_portrait(const Inquiry& inquiry, const Portrait& portrait, Fate& fate) {
  if (fate.kind == Kind::undecided) return;
  for (std::size_t i = 0; i < portrait.values.size(); ++i) {
    StateFate& state = fate.states[inquiry.dimension() + i];
    if (state.survival != Survival::dies) state = portrait.values[i];
  }
  if (!portrait.multiplier) return;
  const double modulus = std::abs(*portrait.multiplier);
  if (inquiry.forced) {
    fate.lyapunov = std::log(modulus) / fate.period;
    fate.lyapunov_error = (1e-3 + inquiry.noise() / modulus) / fate.period;
  }
  // The member was only lingering by a cycle that repels.
  constexpr double surely_unstable = 1.02;
  if (modulus < surely_unstable) return;
  fate.kind = Kind::undecided;
  fate.reason = Reason::transient;
  fate.period = fate.lyapunov = fate.lyapunov_error = fate.settle_time = missing;
  for (StateFate& state : fate.states) state = {state.liminf, state.limsup, state.mean};
}

}  // namespace refugia::analysis
