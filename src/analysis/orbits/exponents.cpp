#include "analysis/orbits/exponents.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace refugia::analysis {

Exponents::Exponents(std::size_t count, double start)
    : growth_(count, 0), basis_(count), previous_(start), next_due_(start) {}

// Modified Gram-Schmidt, on the samples and on the tangents alike.
void Exponents::renormalise(solver::Lane& lane, const StateSet& dying) {
  StateSet counted = dying;
  counted.flip();
  double greatest_change = 0;
  for (std::size_t k = 0; k < basis_.size(); ++k) {
    std::vector<double>& samples = basis_[k];
    lane.sample_tangent(k, lane.time(), counted, samples);
    const auto dot = [&](const std::vector<double>& other) {
      return std::inner_product(samples.begin(), samples.end(), other.begin(), 0.0) /
             samples.size();
    };
    const double whole = std::sqrt(dot(samples));
    std::vector<double> weights(k + 1, 1);
    for (std::size_t j = 0; j < k; ++j) {
      weights[j] = -dot(basis_[j]);
      for (std::size_t i = 0; i < samples.size(); ++i) samples[i] += weights[j] * basis_[j][i];
    }
    const double norm = std::sqrt(dot(samples));
    // A system has no more exponents than dimensions.
    const bool independent = norm > 1e-12 * whole && std::isfinite(norm);
    for (double& weight : weights) weight = independent ? weight / norm : 0;
    for (double& sample : samples) sample = independent ? sample / norm : 0;
    lane.combine_tangents(k, weights);
    growth_[k] += independent ? std::log(norm) : missing;
    if (independent) greatest_change = std::max(greatest_change, std::abs(std::log(norm)));
  }
  const double now = lane.time(), interval = now - previous_;
  note(now);
  // Often enough to keep the tangents near their tolerance's scale, and to fill the batches.
  constexpr double wanted_change = 3, least_entries = 16, least_steps = 48;
  const double stretch = std::clamp(wanted_change / greatest_change, 0.25, 2.0);
  const double least = least_steps * (now - lane.step_start());
  const double longest = std::max((now - times_.front()) / least_entries, least);
  next_due_ = now + (times_.size() == 1 ? least / 8 : std::min(stretch * interval, longest));
  previous_ = now;
}

void Exponents::note(double time) {
  constexpr std::size_t most_entries = 512;
  if (times_.size() > 1 && times_.back() - times_.end()[-2] < spacing_) {
    times_.back() = time;
    growths_.back() = growth_;
    return;
  }
  times_.push_back(time);
  growths_.push_back(growth_);
  if (times_.size() < most_entries) return;
  spacing_ = 2 * (time - times_.front()) / most_entries;
  std::size_t kept = 1;
  for (std::size_t i = 1; i < times_.size(); ++i) {
    if (times_[i] - times_[kept - 1] < spacing_ && i + 1 < times_.size()) continue;
    times_[kept] = times_[i];
    growths_[kept++] = growths_[i];
  }
  times_.resize(kept);
  growths_.resize(kept);
}

Exponents::Estimate Exponents::estimate(std::size_t exponent, double from_share) const {
  constexpr int batches = 10;
  if (times_.size() <= batches) return {};
  const double from = std::lerp(times_.front(), times_.back(), from_share);
  const auto growth_at = [&](int batch) {
    const double time = std::lerp(from, times_.back(), 1.0 * batch / batches);
    const std::size_t i =
        std::lower_bound(times_.begin() + 1, times_.end() - 1, time) - times_.begin();
    const double share = (time - times_[i - 1]) / (times_[i] - times_[i - 1]);
    return growths_[i - 1][exponent] + share * (growths_[i][exponent] - growths_[i - 1][exponent]);
  };
  const double duration = times_.back() - from;
  const double mean = (growth_at(batches) - growth_at(0)) / duration;
  double squares = 0;
  for (int batch = 0; batch < batches; ++batch) {
    const double rate = (growth_at(batch + 1) - growth_at(batch)) * batches / duration;
    squares += (rate - mean) * (rate - mean);
  }
  return {mean, std::sqrt(squares / (batches * (batches - 1))), duration};
}

}  // namespace refugia::analysis
