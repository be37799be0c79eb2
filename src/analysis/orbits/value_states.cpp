#include "analysis/orbits/value_states.hpp"

#include <cmath>
#include <numbers>

#include "analysis/classify/criteria.hpp"

namespace refugia::analysis {

void ValueStates::begin() {
  samples_.clear();
  next_due_ = context_.values.size() > 0
                  ? (1 - criteria::undecided::late_share) * context_.settings.t_end
                  : infinite;
}

void ValueStates::sample(const solver::Lane& lane) {
  using criteria::value_states::samples;
  const std::size_t count = context_.model.states.size(), taken = samples_.size() / count + 1;
  samples_.resize(taken * count);
  lane.solution().all_states(lane.time(), std::span(samples_).last(count));
  // Even intervals could meet a cycle at the same phase every time.
  const double jitter = std::fmod(taken * std::numbers::phi, 1.0);
  next_due_ = lane.time() +
              (0.5 + jitter) * criteria::undecided::late_share * context_.settings.t_end / samples;
}

void ValueStates::describe(Fate& fate) const {
  const std::size_t count = fate.states.size();
  for (std::size_t i = context_.dimension(); i < count; ++i) {
    bool all_die = context_.is_population(i), known = true;
    double slowest = missing;
    for (const std::size_t source : context_.sources[i - context_.dimension()]) {
      all_die &= fate.states[source].survival == Survival::dies;
      known &= fate.states[source].survival != Survival::unknown;
      slowest = std::fmin(slowest, fate.states[source].decay_rate);
    }
    StateFate& state = fate.states[i];
    if (fate.kind == Kind::equilibrium) {
      if (state.survival == Survival::dies) state.decay_rate = slowest;
    } else if (all_die) {
      state = dying_at(slowest);
    } else {
      state = {.survival = known ? Survival::persists : Survival::unknown};
      double sum = 0, taken = 0;
      for (std::size_t j = i; j < samples_.size(); j += count, ++taken) {
        state.liminf = std::fmin(state.liminf, samples_[j]);
        state.limsup = std::fmax(state.limsup, samples_[j]);
        sum += samples_[j];
      }
      state.mean = sum / taken;
    }
  }
}

}  // namespace refugia::analysis
