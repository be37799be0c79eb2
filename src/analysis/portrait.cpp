#include "refugia/analysis/portrait.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "analysis/multiplier.hpp"

namespace refugia::analysis {
namespace {

// The extremes and the mean of a quantity that is known only at samples.
class SampledCurve {
 public:
  /// Returns the local maximum, if the sample before this one was near one.
  std::optional<double> add(double time, double value) {
    std::optional<double> peak;
    low_ = std::fmin(low_, value), high_ = std::fmax(high_, value);
    const double slope = (value - values_[1]) / (time - times_[1]);
    const double before = (values_[1] - values_[0]) / (times_[1] - times_[0]);
    const double bend = (slope - before) / (time - times_[0]), width = time - times_[1];
    if (count_ >= 2 && (before > 0) != (slope > 0)) {
      const double middle_slope = slope - bend * width;
      const double vertex = values_[1] - middle_slope * middle_slope / (4 * bend);
      low_ = std::fmin(low_, vertex), high_ = std::fmax(high_, vertex);
      if (before > 0) peak = vertex;
    }
    if (count_ >= 1) area_ += width * (value + values_[1]) / 2, duration_ += width;
    if (count_ >= 2) area_ -= bend * width * width * width / 6;
    times_ = {times_[1], time};
    values_ = {values_[1], value};
    ++count_;
    return peak;
  }

  /// `doubt` is a share of the range.
  [[nodiscard]] StateFate fate(double doubt, double noise) const {
    const auto error = [&](double value) {
      return doubt * (high_ - low_) + noise * std::abs(value);
    };
    const double mean = area_ / duration_;
    return {low_, high_, mean, error(low_), error(high_), error(mean), Survival::persists};
  }

 private:
  std::array<double, 2> times_{}, values_{};
  std::size_t count_ = 0;
  double low_ = missing, high_ = missing, area_ = 0, duration_ = 0;
};

double dot_product(const std::vector<double>& a, const std::vector<double>& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

}  // namespace

class Portraitist::Implementation {
 public:
  Implementation(const Inquiry& inquiry, std::optional<MaximaRequest> maxima)
      : inquiry_(inquiry), maxima_(maxima), values_(inquiry.model.states.size()) {}

  void begin(solver::Lane& lane, const Fate& fate, const Finding& finding, Portrait& portrait) {
    fate_ = &fate;
    portrait_ = &portrait;
    constexpr double irregular_returns = 200;
    const bool periodic = fate_->kind == Kind::periodic;
    const double returns = std::max(irregular_returns, maxima_ ? 2.0 * maxima_->count : 0);
    const double length =
        periodic ? fate_->period : std::min(returns * finding.return_time, fate_->end_time);
    lane.resume(*finding.snapshot, fate_->end_time + (most_periods + 2) * length);
    sampled_from_ = missing;
    length_ = length;
    sampling_ = maxima_ || inquiry_.values.size() > 0;
    curves_.assign(sampling_ ? values_.size() : 0, {});
    pending_peak_.reset();
    iterates_.clear();
    estimate_.reset();
    iterating_ = periodic && !lane.has_jumped();
    counted_.resize(inquiry_.dimension());
    for (std::size_t i = 0; i < counted_.size(); ++i)
      counted_[i] = fate_->states[i].survival != Survival::dies;
    next_iterate_ = 0;
    lane.set_alarm(0);
  }

  bool observe(solver::Lane& lane) {
    if (sampling_) sample_step(lane);
    if (iterating_ && lane.time() >= next_iterate_) iterate(lane);
    // Nothing reads the tangent of an irregular motion, which would overflow.
    if (fate_->kind != Kind::periodic && iterates_.empty()) {
      lane.combine_tangents(0, std::vector{0.0});
      iterates_.emplace_back();
    }
    lane.set_alarm(sampling_ ? 0 : next_iterate_);
    return sampling_ || iterating_;
  }

 private:
  static constexpr std::size_t most_periods = 48;

  void sample_step(const solver::Lane& lane) {
    constexpr int samples_per_step = 4;
    const bool first = std::isnan(sampled_from_);
    if (first) sampled_from_ = lane.step_start();
    const double end = std::min(lane.time(), sampled_from_ + length_);
    for (int i = first ? 0 : 1; i <= samples_per_step; ++i) {
      sample(lane, std::lerp(lane.step_start(), end, 1.0 * i / samples_per_step));
    }
    if (end < sampled_from_ + length_) return;
    sampling_ = false;
    const bool periodic = fate_->kind == Kind::periodic;
    double doubt = periodic ? 3e-4 : 0.1;
    for (std::size_t i = 0; i < inquiry_.dimension(); ++i) {
      const StateFate& state = fate_->states[i];
      if (state.limsup > state.liminf)
        doubt = std::max(doubt, state.limsup_error / (state.limsup - state.liminf));
    }
    for (std::size_t i = inquiry_.dimension(); i < values_.size(); ++i) {
      portrait_->values.push_back(curves_[i].fate(doubt, 10 * inquiry_.noise()));
    }
    if (maxima_ && periodic) close_the_loop();
  }

  void sample(const solver::Lane& lane, double when) {
    lane.all_states(when, values_);
    for (std::size_t i = 0; i < values_.size(); ++i) {
      const bool is_chosen = maxima_ && i == maxima_->state;
      if (i < inquiry_.dimension() && !is_chosen) continue;
      const std::optional<double> peak = curves_[i].add(when, values_[i]);
      if (is_chosen) note_peak(peak, values_[i], when);
    }
  }

  // A maximum counts once the state has fallen from it by more than numerical ripple.
  void note_peak(std::optional<double> peak, double value, double when) {
    if (when == sampled_from_) opening_.clear(), trough_ = value;
    if (opening_.size() < 16) opening_.emplace_back(when, value);
    const double ripple = 10 * inquiry_.noise() * std::abs(value);
    if (peak && *peak > trough_ + ripple)
      pending_peak_ = std::max(*peak, pending_peak_.value_or(*peak));
    trough_ = std::min(trough_, value);
    if (!pending_peak_ || value > *pending_peak_ - ripple) return;
    if (portrait_->maxima.size() < maxima_->count) portrait_->maxima.push_back(*pending_peak_);
    pending_peak_.reset();
    trough_ = value;
  }

  // A maximum at the very start or end of the period shows only when the two are joined.
  void close_the_loop() {
    if (opening_.size() > 1) {
      const auto [when, value] = opening_[1];
      note_peak(curves_[maxima_->state].add(when + length_, value), value, when + length_);
    }
    if (pending_peak_ && portrait_->maxima.size() < maxima_->count)
      portrait_->maxima.push_back(*pending_peak_);
  }

  // Samples the tangent once a period. Across the flow, that iterates the return map's derivative.
  void iterate(solver::Lane& lane) {
    const double when = iterates_.empty() ? lane.time() : next_iterate_;
    next_iterate_ = when + fate_->period;
    std::vector<double>& samples = iterates_.emplace_back();
    lane.sample_tangent(0, when, counted_, samples);
    const double whole = std::sqrt(dot_product(samples, samples));
    if (!inquiry_.forced) {
      lane.sample_tangent(std::nullopt, when, counted_, flow_);
      const double along = dot_product(samples, flow_) / dot_product(flow_, flow_);
      for (std::size_t i = 0; i < samples.size(); ++i) samples[i] -= along * flow_[i];
    }
    if (iterates_.size() == 1) return;
    const double across = std::sqrt(dot_product(samples, samples));
    const std::vector<double>& before = iterates_.end()[-2];
    const auto estimate = leading_multiplier(iterates_);
    const bool agrees = estimate && estimate_ &&
                        std::abs(*estimate - *estimate_) < 1e-4 + 1e-3 * std::abs(*estimate);
    // What is left across the flow has sunk towards the error of the flow's own direction.
    const bool faded = across < 300 * inquiry_.noise() * whole;
    if (faded) {
      portrait_->multiplier = estimate_.value_or(
          estimate.value_or(dot_product(samples, before) / dot_product(before, before)));
    } else if (agrees) {
      portrait_->multiplier = estimate;
    }
    estimate_ = estimate;
    iterating_ = !faded && !agrees && iterates_.size() <= most_periods && std::isfinite(whole) &&
                 !lane.has_jumped();
    if (lane.has_jumped()) portrait_->multiplier.reset();
    // A forced cycle's tangent fades as a whole, and must stay at the scale of its tolerance.
    if (!inquiry_.forced || !iterating_) return;
    lane.combine_tangents(0, std::vector{1 / whole});
    for (std::vector<double>& earlier : iterates_) {
      for (double& sample : earlier) sample /= whole;
    }
  }

  const Inquiry& inquiry_;
  std::optional<MaximaRequest> maxima_;
  const Fate* fate_ = nullptr;
  Portrait* portrait_ = nullptr;

  bool sampling_ = false;
  double sampled_from_ = 0, length_ = 0, trough_ = 0;
  std::vector<double> values_;
  std::vector<SampledCurve> curves_;
  std::vector<std::pair<double, double>> opening_;
  std::optional<double> pending_peak_;

  bool iterating_ = false;
  double next_iterate_ = 0;
  std::vector<bool> counted_;
  std::vector<double> flow_;
  std::vector<std::vector<double>> iterates_;
  std::optional<std::complex<double>> estimate_;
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
