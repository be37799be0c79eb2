#include "analysis/classify/recurrence.hpp"

#include <algorithm>
#include <cmath>

namespace refugia::analysis {
namespace {

constexpr std::size_t fewest_returns = 4, most_loops = 256;

}  // namespace

Recurrence::Recurrence(const Context& context, const OrbitRecorder& log, const StateSet& dying)
    : returns_(log.returns()),
      section_state_(log.section_state()),
      noise_(std::max(context.noise(), 1e-9)),
      weights_(dying.size(), 0) {
  for (std::size_t i = 0; returns_.size() > 0 && i < weights_.size(); ++i) {
    if (dying[i]) continue;
    const Stretch seen = returns_.over_last(std::clamp<std::size_t>(returns_.size() / 4, 1, 16), i);
    weights_[i] = log.weight(i, seen);
    amplitude_ = std::max(amplitude_, seen.range() * weights_[i]);
  }
}

// The states at the crossings, and the loop that led there, which stands for the history.
double Recurrence::distance(std::size_t a, std::size_t b) const {
  double farthest = amplitude_ * std::abs(returns_.duration(a) / returns_.duration(b) - 1);
  const double troughs = returns_.at(a, section_state_).low - returns_.at(b, section_state_).low;
  farthest = std::max(farthest, weights_[section_state_] * std::abs(troughs));
  for (std::size_t i = 0; i < weights_.size(); ++i) {
    const double first = returns_.at(a, i).last, second = returns_.at(b, i).last;
    if (weights_[i] > 0) farthest = std::max(farthest, weights_[i] * std::abs(first - second));
  }
  return farthest;
}

double Recurrence::mismatch(std::size_t lag, std::size_t count, std::size_t back) const {
  double greatest = 0;
  for (std::size_t j = returns_.size() - back - count; j < returns_.size() - back; ++j) {
    greatest = std::max(greatest, distance(j, j - lag));
  }
  return greatest;
}

// A slowly damped spiral also changes little in one period, so the change is taken over a quarter
// of all the returns, and is compared with the amplitude.
std::optional<double> Recurrence::converged(std::size_t loops) const {
  const std::size_t periods = std::max<std::size_t>(returns_.size() / (4 * loops), 1);
  const std::size_t span = periods * loops, count = std::max<std::size_t>(loops, 2);
  if (span + count > returns_.size() - 1) return {};
  const double change = std::max(mismatch(span, count), mismatch(loops, count));
  if (change > 1e-4 * amplitude_ * std::min<std::size_t>(periods, 10) + noise_ * amplitude_)
    return {};
  // A short record may only be creeping, unless it was seen to slow down or the loop is wide.
  constexpr std::size_t many = 16;
  constexpr double wide = 0.3;
  const bool telling = periods >= many || amplitude_ > wide || distance(span, 0) > 10 * change;
  if (change <= noise_ && telling) return std::max(change, noise_ / 3);
  // Kinks and long loops leave more noise. Noise is as large over one period as over many.
  if (periods < many || change > 30 * noise_) return {};
  const double scatter = mismatch(loops, many * loops);
  const bool stationary = mismatch(span, many * loops) < 1.5 * scatter &&
                          mismatch(loops, many * loops, 2 * span) < 2 * scatter;
  return stationary ? std::optional(scatter) : std::nullopt;
}

std::optional<double> Recurrence::converging(std::size_t loops) const {
  // An even number of periods, for a negative multiplier.
  const std::size_t span = std::max((returns_.size() - loops) / (10 * loops) * 2 * loops, loops);
  if (returns_.size() < 3 * span + loops) return {};
  const double leeway = span == loops ? 1e-3 : 0.02;
  const std::size_t count =
      std::min(std::max<std::size_t>(span / 2, loops), returns_.size() - 3 * span);
  const double latest = mismatch(span, count), before = mismatch(span, count, span);
  const double ratio = latest / before, earlier_ratio = before / mismatch(span, count, 2 * span);
  // A power law, as at a bifurcation, passes for geometric here but leaves too much remaining.
  const bool geometric = ratio < 0.85 && earlier_ratio < 0.85;
  const bool within_noise = latest < 10 * noise_ && latest < leeway / 20 * amplitude_;
  const double remaining = geometric ? latest * std::max(ratio, 0.1) / (1 - ratio) : latest;
  const bool repeats = mismatch(loops, count) < 4 * remaining + noise_;
  if (!(geometric || within_noise) || !repeats || remaining > leeway * amplitude_) return {};
  // A single loop that hardly moves may be creeping, as just after a Hopf bifurcation.
  return std::max(remaining, noise_) * (geometric || loops > 1 ? 1 : 10);
}

// Just short of a period doubling, every second return converges long before neighbours do.
bool Recurrence::loops_are_distinct(const Cycle& cycle, bool at_end) const {
  const bool long_record = at_end || returns_.size() >= 64 * cycle.loops;
  for (std::size_t shorter = 1; shorter < cycle.loops; ++shorter) {
    if (cycle.loops % shorter != 0) continue;
    if (mismatch(shorter, cycle.loops) < (long_record ? 20 : 500) * cycle.remaining) return false;
  }
  return true;
}

std::optional<Cycle> Recurrence::find_cycle(bool at_end) const {
  const std::size_t size = returns_.size();
  if (size < fewest_returns || amplitude_ < 30 * noise_) return {};
  for (std::size_t loops = 1; loops <= std::min(size / 3, most_loops); ++loops) {
    if (mismatch(loops, 1) > (at_end ? 0.1 * amplitude_ : 30 * noise_)) continue;
    std::optional<double> remaining = converged(loops);
    if (!remaining && at_end) remaining = converging(loops);
    if (!remaining) continue;
    const Cycle cycle{loops, *remaining};
    return loops_are_distinct(cycle, at_end) ? std::optional(cycle) : std::nullopt;
  }
  return {};
}

// The median, as a loop that barely misses the section makes a few distances jump.
double Recurrence::typical_mismatch(std::size_t lag, std::size_t from, std::size_t to) const {
  std::vector<double> distances;
  distances.reserve(to - from);
  for (std::size_t j = from; j < to; ++j) distances.push_back(distance(j, j - lag));
  const auto middle = distances.begin() + distances.size() / 2;
  std::ranges::nth_element(distances, middle);
  return *middle;
}

std::size_t Recurrence::best_lag() const {
  const std::size_t size = returns_.size(), count = std::min<std::size_t>(size / 4, 24);
  std::size_t best = 1;
  double least = std::numeric_limits<double>::infinity();
  for (std::size_t lag = 1; lag <= std::min<std::size_t>(size / 5, 64); ++lag) {
    if (distance(size - 1, size - 1 - lag) > least) continue;
    const double found = mismatch(lag, count);
    if (found < least) least = found, best = lag;
  }
  return best;
}

bool Recurrence::is_irregular() const {
  const std::size_t size = returns_.size(), quarter = size / 4;
  if (size < 12) return false;
  const std::size_t lag = best_lag();
  const double latest = mismatch(lag, quarter);
  const bool contracts =
      latest < amplitude_ / 30 && latest < 0.7 * mismatch(lag, quarter, 2 * quarter);
  return latest > 30 * noise_ && !contracts;
}

bool Recurrence::nearly_repeats() const {
  const std::size_t size = returns_.size();
  return typical_mismatch(best_lag(), size / 2, size) < 100 * noise_;
}

bool Recurrence::winds_steadily(double tolerance, double change) const {
  const std::size_t size = returns_.size(), lag = best_lag();
  const std::size_t from = size / 5, half = (size - from) / 2;
  const double earlier = typical_mismatch(lag, from, from + half);
  const double later = typical_mismatch(lag, from + half, size);
  // A slow drift has steady differences too, but does not fill the gaps between the returns.
  double diameter = 0;
  for (std::size_t j = from; j < size; ++j) diameter = std::max(diameter, distance(size - 1, j));
  const bool goes_round = later * (size - from) > 2 * diameter;
  // Where loops miss the section in no fixed order, no lag fits and the median says little.
  if (std::min(earlier, later) > amplitude_ / 10) return true;
  // A second frequency that was dying away would take its share of the extremes with it.
  const double wobble = typical_mismatch(1, from, size) / amplitude_;
  const bool extremes_hold =
      change < std::min(0.003, wobble * tolerance / 3) && std::abs(later / earlier - 1) < 0.3;
  return goes_round && (extremes_hold || std::abs(later / earlier - 1) < tolerance);
}

}  // namespace refugia::analysis
