#include "analysis/classify/motion.hpp"

#include <algorithm>
#include <cmath>

namespace refugia::analysis {
namespace {

// `doubt` is a difference of coordinates.
StateFate bounds_over(const Context& context, std::size_t state, const Stretch& seen,
                      double duration, double doubt) {
  StateFate fate{value_of(context, state, seen.low), value_of(context, state, seen.high),
                 seen.area / duration};
  const auto error = [&](double value) {
    return context.is_population(state) && std::isfinite(doubt) ? value * std::expm1(doubt) : doubt;
  };
  fate.liminf_error = error(fate.liminf);
  fate.limsup_error = error(fate.limsup);
  fate.mean_error = error(fate.mean);
  fate.survival = Survival::persists;
  return fate;
}

// The last three quarters of the run, in two parts of about equal length.
struct Halves {
  explicit Halves(const Series& series) : windows(series), end(series.size()) {
    const double now = windows.end(end - 1);
    from = windows.first_after(now / 4);
    split = std::clamp(windows.first_after((windows.begin(from) + now) / 2), from + 1,
                       std::max(end - 1, from + 1));
  }
  [[nodiscard]] bool exist() const { return split < end; }
  [[nodiscard]] Stretch early(std::size_t state) const { return windows.over(from, split, state); }
  [[nodiscard]] Stretch late(std::size_t state) const { return windows.over(split, end, state); }
  [[nodiscard]] double early_time() const { return windows.begin(split) - windows.begin(from); }
  [[nodiscard]] double late_time() const { return windows.begin(end) - windows.begin(split); }

  const Series& windows;
  std::size_t end, from, split;
};

// How far the extremes of the halves differ, as a share of the range.
double unsteadiness(const Evidence& evidence, const Halves& halves) {
  double worst = 0;
  for (std::size_t i = 0; i < evidence.context.dimension(); ++i) {
    if (evidence.decline.dying[i]) continue;
    const Stretch early = halves.early(i), late = halves.late(i);
    const double range = std::max(early.range(), late.range()) +
                         100 * evidence.context.noise() / evidence.log.weight(i, late);
    const double shift = std::max(std::abs(late.low - early.low), std::abs(late.high - early.high));
    if (!std::isfinite(shift)) return 1;
    worst = std::max(worst, shift / range);
  }
  return worst;
}

// `growth` is that of the tangent's logarithm, and `change` that of the extremes.
bool is_torus(const Evidence& evidence, const Recurrence& recurrence, double growth,
              double change) {
  const std::size_t returns = evidence.log.returns().size();
  if (!std::isfinite(evidence.season) || recurrence.nearly_repeats()) return false;
  // After so much contraction no transient is left, so what does not repeat never will.
  constexpr double thorough_contraction = -60;
  if (evidence.context.forced && growth < thorough_contraction) return change < 0.15;
  // Shear alone would grow a tangent tenfold over the nine tenths of the record that are measured.
  constexpr double most_growth = 2.6;
  if (returns < 100 || std::abs(growth) > most_growth) return false;

  const double tolerance = evidence.at_end ? std::min(0.1, returns / 4000.0) : 0.03;
  return change < 0.01 && recurrence.winds_steadily(tolerance, change);
}

void describe_statistics(const Evidence& evidence, const Halves& halves, Fate& fate) {
  for (std::size_t i = 0; i < evidence.context.dimension(); ++i) {
    Stretch whole = halves.early(i);
    const Stretch early = whole, late = halves.late(i);
    whole.join(late);
    const double shift = std::max(std::abs(late.low - early.low), std::abs(late.high - early.high));
    StateFate& state = fate.states[i];
    state = bounds_over(evidence.context, i, whole, halves.early_time() + halves.late_time(),
                        2 * shift + 0.02 * whole.range() + evidence.context.noise());
    state.mean_error =
        2 * std::abs(late.area / halves.late_time() - early.area / halves.early_time()) +
        0.01 * (state.limsup - state.liminf);
    if (evidence.decline.dying[i]) {
      state = dying_at(std::isfinite(whole.last)
                           ? (whole.first - whole.last) / (halves.early_time() + halves.late_time())
                           : missing);
    }
  }
}

}  // namespace

bool describe_cycle(const Evidence& evidence, const Cycle& cycle, Fate& fate) {
  const Series& returns = evidence.log.returns();
  const std::size_t end = returns.size(), from = end - cycle.loops;
  const double period = returns.begin(end) - returns.begin(from);
  if (!evidence.decline.irreversible) return false;
  std::vector<StateFate> states = fate.states;
  for (std::size_t i = 0; i < evidence.context.dimension(); ++i) {
    Stretch seen = returns.over(from, end, i);
    // An extreme within the step that crosses the section may be booked to either loop.
    seen.low = std::min(seen.low, returns.at(from - 1, i).low);
    seen.high = std::max(seen.high, returns.at(from - 1, i).high);
    if (evidence.decline.dying[i]) {
      // Between returns to the same phase, the fall is the invasion rate on the cycle.
      const double rate = (seen.first - seen.last) / period;
      const double doubt = (30 * cycle.remaining) * (1 + seen.range());
      if (std::isfinite(seen.last) && !(rate * period > doubt)) return false;
      states[i] = dying_at(std::isfinite(rate) ? rate : missing);
    } else {
      if (!std::isfinite(seen.low)) return false;
      const double doubt = 10 * cycle.remaining / evidence.log.weight(i, seen);
      states[i] = bounds_over(evidence.context, i, seen, period, doubt);
    }
  }
  fate.states = std::move(states);
  fate.kind = Kind::periodic;
  fate.period = period;
  // A cycle that is locked to the seasons has their period more exactly than it was measured.
  const double locked = std::round(period / evidence.season) * evidence.season;
  if (std::abs(locked - period) < period * (1e-5 + 3 * cycle.remaining)) fate.period = locked;
  fate.lyapunov = fate.lyapunov_error = evidence.context.forced ? missing : 0;
  return true;
}

bool describe_irregular(const Evidence& evidence, const Recurrence& recurrence,
                        const Exponents& exponents, Fate& fate) {
  const Halves halves(evidence.log.windows());
  const std::size_t returns = evidence.log.returns().size();
  // To stop early it needs a record long enough for the bounds, and for transient chaos to end.
  constexpr std::size_t returns_to_stop = 1000, returns_at_end = 40;
  if (returns < (evidence.at_end ? returns_at_end : returns_to_stop)) return false;
  if (!halves.exist() || !evidence.decline.irreversible) return false;
  const Exponents::Estimate whole = exponents.estimate(0), lately = exponents.estimate(0, 0.8);
  const double growth = whole.value * whole.duration, change = unsteadiness(evidence, halves);

  // Shear on a torus makes a tangent grow in proportion to t, and no faster.
  const double shear = std::log(returns) + 2;
  const bool diverges = growth > 1.5 * shear && whole.value > 3 * whole.error &&
                        lately.value > whole.value / 5 && change < 0.3;
  const bool chaotic = diverges && (evidence.at_end || whole.error < 0.04 * whole.value) &&
                       recurrence.is_irregular();
  const bool torus = is_torus(evidence, recurrence, growth, change);
  if (!chaotic && !torus) return false;

  fate.kind = chaotic ? Kind::chaotic : Kind::quasiperiodic;
  const bool neutral = torus && !evidence.context.forced;
  fate.lyapunov = neutral ? 0 : whole.value;
  fate.lyapunov_error = neutral ? 0 : whole.error;
  describe_statistics(evidence, halves, fate);
  return true;
}

void describe_bystanders(const Evidence& evidence, Fate& fate) {
  const Series& windows = evidence.log.windows();
  const double duration = windows.begin(windows.size()) - windows.begin(windows.size() - 2);
  for (std::size_t i = 0; i < evidence.context.dimension(); ++i) {
    const Stretch seen = windows.over_last(2, i);
    const double doubt = 2 * evidence.context.noise() / evidence.log.weight(i, seen);
    if (evidence.decline.dying[i]) {
      if (evidence.decline.irreversible) fate.states[i] = dying_at(evidence.decline.rates[i]);
    } else if (seen.range() <= doubt) {
      fate.states[i] = bounds_over(evidence.context, i, seen, duration, doubt);
    }
  }
}

void describe_unsettled(const Evidence& evidence, const Exponents::Estimate& exponent, Fate& fate) {
  const Series &windows = evidence.log.windows(), &returns = evidence.log.returns();
  const double now = windows.begin(windows.size());
  const std::size_t from = windows.first_after(0.75 * now);
  for (std::size_t i = 0; i < evidence.context.dimension(); ++i) {
    fate.states[i] =
        bounds_over(evidence.context, i, windows.over(from, windows.size(), i),
                    now - windows.begin(from), std::numeric_limits<double>::infinity());
    fate.states[i].survival = Survival::unknown;
  }
  const Halves halves(windows);
  constexpr std::size_t many_returns = 24;
  if (!halves.exist() || returns.size() < many_returns || !evidence.decline.irreversible) return;
  if (returns.begin(returns.size()) < windows.begin(from)) return;
  for (std::size_t i = 0; i < evidence.context.dimension(); ++i) {
    if (evidence.decline.dying[i]) continue;
    // A drift would move both ends of the envelope one way, and growth would move both outward.
    const Stretch early = halves.early(i), late = halves.late(i);
    // Where neighbours diverge, the extremes come at random and need more room.
    const double allowed = (exponent.value * exponent.duration > 8 ? 0.15 : 0.01) * early.range();
    if (!(late.low >= early.low - allowed && late.high <= early.high + allowed)) return;
  }
  for (std::size_t i = 0; i < evidence.context.dimension(); ++i) {
    fate.states[i].survival = Survival::persists;
    if (evidence.decline.dying[i]) fate.states[i] = dying_at(evidence.decline.rates[i]);
  }
}

}  // namespace refugia::analysis
