#include "analysis/orbits/benettin.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "analysis/criteria/aperiodic.hpp"
#include "analysis/fate.hpp"

namespace refugia::analysis {

Benettin::Benettin(std::size_t tangents, double start)
    : growth_(tangents, 0), basis_(tangents), previous_(start), next_due_(start) {}

// Modified Gram-Schmidt, on the samples and on the tangents alike.
void Benettin::renormalise(solver::Lane& lane, const StateSet& left_out) {
  using namespace criteria::benettin;
  StateSet counted = left_out;
  counted.flip();
  // A long fall may look like the death of all, and the tangents are needed again after it.
  if (is_empty(counted)) counted.flip();
  double greatest_change = 0;
  for (std::size_t k = 0; k < basis_.size(); ++k) {
    std::vector<double>& samples = basis_[k];
    lane.tangents().sample(k, lane.time(), counted, samples);
    // A population that is 0 for the moment has no relative change.
    std::ranges::replace_if(
        samples, [](double sample) { return !std::isfinite(sample); }, 0.0);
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
    const bool independent = norm > independent_share * whole && std::isfinite(norm);
    for (double& weight : weights) weight = independent ? weight / norm : 0;
    for (double& sample : samples) sample = independent ? sample / norm : 0;
    lane.tangents().combine(k, weights);
    // What the norm leaves out would be scaled up without end, if the rest contracts.
    for (std::size_t i = 0; i < counted.size(); ++i) {
      if (!counted[i]) lane.tangents().clear(k, i);
    }
    growth_[k] += independent ? std::log(norm) : missing;
    if (independent) greatest_change = std::max(greatest_change, std::abs(std::log(norm)));
  }
  const double now = lane.time(), interval = now - previous_;
  note(now);
  const double factor = std::clamp(wanted_change / greatest_change, least_factor, greatest_factor);
  const double least = least_steps * (now - lane.step_start());
  const double longest = std::max((now - record_.times.front()) / least_entries, least);
  next_due_ = now + (record_.times.size() == 1 ? first_interval_share * least
                                               : std::min(factor * interval, longest));
  previous_ = now;
}

void Benettin::note(double time) {
  using criteria::benettin::most_entries;
  auto& [times, logarithms] = record_;
  if (times.size() > 1 && times.back() - times.end()[-2] < spacing_) {
    times.back() = time;
    logarithms.back() = growth_;
    return;
  }
  times.push_back(time);
  logarithms.push_back(growth_);
  if (times.size() < most_entries) return;
  // Thins the record to about half.
  spacing_ = 2 * (time - times.front()) / most_entries;
  std::size_t kept = 1;
  for (std::size_t i = 1; i < times.size(); ++i) {
    if (times[i] - times[kept - 1] < spacing_ && i + 1 < times.size()) continue;
    times[kept] = times[i];
    logarithms[kept++] = logarithms[i];
  }
  times.resize(kept);
  logarithms.resize(kept);
}

}  // namespace refugia::analysis
