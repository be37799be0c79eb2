#include "analysis/orbits/attractor_sampler.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/classify/undecided.hpp"
#include "analysis/criteria/cycles.hpp"
#include "analysis/criteria/values.hpp"
#include "analysis/orbits/floquet.hpp"
#include "analysis/values/sampled_curve.hpp"

namespace refugia::analysis {
namespace {

// A state with a value is as uncertain, for its size, as the worst of the dynamic ones.
void widen_errors(const Context& context, double factor, Fate& fate) {
  double worst = 0;
  for (std::size_t i = 0; i < fate.states.size(); ++i) {
    StateFate& state = fate.states[i];
    const double size = std::max(-state.liminf, state.limsup);
    if (state.survival == Survival::dies || !std::isfinite(size)) continue;
    for (double* error : {&state.liminf_error, &state.limsup_error, &state.mean_error}) {
      *error = i < context.dimension() ? *error * factor : *error + worst * size;
    }
    if (i < context.dimension() && !state.ignorable)
      worst = std::fmax(worst, state.limsup_error / context.scale(i, size));
  }
}

}  // namespace

class AttractorSampler::Implementation {
 public:
  Implementation(const Context& context, std::optional<MaximaRequest> maxima)
      : context_(context), maxima_(maxima), values_(context.model.states.size()) {}

  void begin(solver::Lane& lane, const SamplingJob& job) {
    const Fate& fate = *job.fate;
    const OrbitEnd& orbit_end = *job.orbit_end;
    fate_ = job.fate;
    sample_ = job.sample;
    constexpr double irregular_returns = 200;
    const double returns = std::max(irregular_returns, maxima_ ? 2.0 * maxima_->count : 0);
    length_ = is_cycle() ? fate.period : std::min(returns * orbit_end.return_time, fate.end_time);
    start_ = orbit_end.snapshot;
    parameters_ = orbit_end.parameters;
    values_only_ = job.values_only;
    totals_ = job.conserved_totals;
    rewind(lane);
    const bool has_jumps = !context_.model.impulses.empty() || lane.has_jumped();
    phase_ = is_cycle() && has_jumps ? Phase::seeking_smooth_step : Phase::measuring;
    longest_step_ = {};
    seek_until_ = lane.time() + length_;
    phase_ == Phase::measuring ? start_measuring(lane) : lane.set_alarm(0);
  }

  // The curves are sampled during the first pass round a cycle, and are closed by its end.
  bool observe(solver::Lane& lane) {
    if (phase_ != Phase::measuring) {
      move_clear_of_jumps(lane);
      return true;
    }
    if (sampling_) sample_step(lane);
    if (!floquet_) return sampling_;
    if (lane.time() < floquet_->end_of_pass()) return true;
    if (!floquet_->finish_pass(lane)) {
      sample_->multiplier = floquet_->multiplier();
      return false;
    }
    rewind(lane);
    floquet_->start_pass(lane);
    set_alarm(lane);
    return true;
  }

 private:
  enum class Phase { seeking_smooth_step, moving_there, measuring };

  // A pass that began on a jump could end on either side of it. So it begins within a long step.
  void move_clear_of_jumps(solver::Lane& lane) {
    constexpr double odd_share = 0.381966, long_step_share = 1.0 / 256;
    if (phase_ == Phase::moving_there) {
      start_ = lane.snapshot();
      phase_ = Phase::measuring;
      rewind(lane);
      return start_measuring(lane);
    }
    auto& [from, to] = longest_step_;
    if (lane.time() - lane.step_start() > to - from) from = lane.step_start(), to = lane.time();
    if (lane.time() < seek_until_ && to - from < long_step_share * length_) return;
    phase_ = Phase::moving_there;
    rewind(lane);
    lane.add_stop(std::lerp(from, to, odd_share));
    lane.set_alarm(std::lerp(from, to, odd_share));
  }

  void start_measuring(solver::Lane& lane) {
    const bool is_map = context_.model.is_map;
    sampled_from_ = lane.time();
    sampling_ = maxima_ || context_.values.size() > 0;
    if (maxima_)
      maxima_curve_.emplace(criteria::value_states::ripple_noises * context_.noise(),
                            maxima_->count, is_map);
    value_sampler_.emplace(context_, parameters_, *fate_);
    floquet_.reset();
    // The logarithm of a year class that is being lost would give a multiplier of 1.
    const bool is_whole =
        std::ranges::count(fate_->states, Survival::recurs, &StateFate::survival) == 0;
    if (is_cycle() && is_whole && !values_only_ && lane.are_tangents_valid()) {
      floquet_.emplace(context_, *fate_, totals_, lane);
    } else {
      lane.tangents().combine(0, std::vector{0.0});  // or it might overflow
    }
    set_alarm(lane);
  }

  [[nodiscard]] bool is_cycle() const { return fate_->kind == Kind::periodic; }
  void rewind(solver::Lane& lane) const { lane.resume(*start_, fate_->end_time + 4 * length_); }
  void set_alarm(solver::Lane& lane) const {
    lane.set_alarm(floquet_ && !sampling_ ? floquet_->end_of_pass() : 0);
  }

  void sample_step(const solver::Lane& lane) {
    constexpr int samples_per_step = 4;
    const double end = std::min(lane.time(), sampled_from_ + length_);
    if (context_.model.is_map) {
      sample_at(lane, lane.step_start());
    } else if (context_.model.impulses.empty()) {
      for (int i = lane.step_start() == sampled_from_ ? 0 : 1; i <= samples_per_step; ++i)
        sample_at(lane, std::lerp(lane.step_start(), end, 1.0 * i / samples_per_step));
    } else if (const double margin = 1e-13 * end; end - lane.step_start() > 1e4 * margin) {
      // Either end may be a jump, or a lag after one, so each step is a piece that stops short.
      if (maxima_curve_) maxima_curve_->start_piece();
      if (value_sampler_) value_sampler_->start_piece();
      for (int i = 0; i <= samples_per_step; ++i)
        sample_at(lane,
                  std::lerp(lane.step_start() + margin, end - margin, 1.0 * i / samples_per_step));
    }
    if (end == sampled_from_ + length_) close_curves();
  }

  void sample_at(const solver::Lane& lane, double when) {
    lane.solution().all_states(when, values_);
    if (maxima_ && maxima_curve_) maxima_curve_->add(when, values_[maxima_->state]);
    if (value_sampler_) value_sampler_->add(lane, when, values_);
  }

  void close_curves() {
    if (value_sampler_) sample_->values = value_sampler_->close();
    if (maxima_curve_) {
      if (is_cycle()) maxima_curve_->close_loop(length_);
      sample_->maxima = maxima_curve_->maxima();
    }
    sampling_ = false;
  }

  const Context& context_;
  std::optional<MaximaRequest> maxima_;
  const Fate* fate_ = nullptr;
  AttractorSample* sample_ = nullptr;
  std::shared_ptr<const solver::Snapshot> start_;
  std::span<const double> parameters_;
  bool values_only_ = false;
  std::size_t totals_ = 0;
  Phase phase_ = Phase::measuring;
  std::pair<double, double> longest_step_;
  double seek_until_ = 0;
  double sampled_from_ = 0, length_ = 0;
  std::vector<double> values_;
  bool sampling_ = false;
  std::optional<SampledCurve> maxima_curve_;
  std::optional<ValueSampler> value_sampler_;
  std::optional<FloquetAnalysis> floquet_;
};

AttractorSampler::AttractorSampler(const Context& context, std::optional<MaximaRequest> maxima)
    : implementation_(std::make_unique<Implementation>(context, maxima)) {}
AttractorSampler::~AttractorSampler() = default;

bool AttractorSampler::is_wanted(const Context& context, bool maxima, const Fate& fate,
                                 const OrbitEnd& orbit_end) {
  if (!orbit_end.snapshot || std::isnan(orbit_end.return_time)) return false;
  if (fate.kind == Kind::undecided) return maxima;
  return fate.kind == Kind::periodic || maxima || context.values.size() > 0;
}

void AttractorSampler::begin(solver::Lane& lane, const SamplingJob& job) {
  implementation_->begin(lane, job);
}

bool AttractorSampler::observe(solver::Lane& lane) { return implementation_->observe(lane); }

void apply_sample(const Context& context, const SampledValues& values,
                  std::optional<std::complex<double>> multiplier, Fate& fate) {
  using namespace criteria::cycle;
  if (fate.kind == Kind::undecided) return;
  apply_values(context, values, fate);
  if (fate.kind != Kind::periodic) return;
  const double modulus = multiplier ? std::abs(*multiplier) : missing;
  // The member was only lingering by a cycle that repels.
  if (modulus >= unstable_multiplier) return leave_undecided(Reason::transient, fate);
  if (fate.proviso.may_be_spiral && !(modulus < attracting_multiplier))
    return leave_undecided(Reason::weak_damping, fate);
  if (!multiplier) return;
  if (!context.has_flow_direction()) {
    fate.lyapunov = std::log(modulus) / fate.period;
    fate.lyapunov_error = (multiplier_error + context.noise() / modulus) / fate.period;
  }
  const double contraction = std::abs(1 - modulus);
  if (contraction > neutral_noises * context.noise() && contraction < fate.proviso.contraction)
    widen_errors(context, fate.proviso.contraction / contraction, fate);
}

}  // namespace refugia::analysis
