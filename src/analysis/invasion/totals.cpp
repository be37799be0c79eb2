#include "analysis/invasion/totals.hpp"

#include <algorithm>
#include <cmath>

namespace refugia::analysis {
namespace {

using RateSamples = std::vector<std::vector<double>>;  // by state, then by sample

RateSamples sample_rates(const RatesAtRest& rates, std::span<const double> centre,
                         std::span<const double> sizes, double time_span) {
  constexpr std::size_t spare_samples = 4;
  const std::size_t count = centre.size();
  RateSamples samples(count);
  for (std::vector<double>& of_state : samples) of_state.reserve(count + spare_samples);
  std::vector<double> state(count), values(count);
  for (std::size_t sample = 0, drawn = 0; sample < count + spare_samples; ++sample) {
    for (std::size_t i = 0; i < count; ++i) {
      const double offset = 2 * generic_share(drawn++) - 1;
      state[i] =
          rates.is_population(i) ? centre[i] * std::exp(2 * offset) : centre[i] + sizes[i] * offset;
    }
    rates(state, time_span * generic_share(drawn++), values);
    if (!std::ranges::all_of(values, [](double value) { return std::isfinite(value); })) continue;
    for (std::size_t i = 0; i < count; ++i) samples[i].push_back(values[i]);
  }
  return samples;
}

double largest_magnitude(std::span<const double> values) {
  double largest = 0;
  for (const double value : values) largest = std::max(largest, std::abs(value));
  return largest;
}

void subtract_multiple(std::span<double> from, double factor, std::span<const double> other) {
  for (std::size_t k = 0; k < from.size(); ++k) from[k] -= factor * other[k];
}

}  // namespace

// Gaussian elimination. Each state's row of samples carries on with the combination that it now is.
ConservedTotals::ConservedTotals(const RatesAtRest& rates, std::span<const double> centre,
                                 std::span<const double> sizes, double time_span) {
  constexpr double rounding = 1e-11;
  RateSamples rows = sample_rates(rates, centre, sizes, time_span);
  const std::size_t count = rows.size(), samples = rows[0].size();
  if (samples <= count) return;
  std::vector<double> scales(count);
  for (std::size_t i = 0; i < count; ++i) {
    scales[i] = largest_magnitude(rows[i]);
    rows[i].resize(samples + count);
    rows[i][samples + i] = 1;
  }
  for (std::size_t i = 0; i < count; ++i) {
    const std::span row = std::span(rows[i]).first(samples);
    const auto pivot = std::ranges::max_element(row, {}, [](double x) { return std::abs(x); });
    if (std::abs(*pivot) <= rounding * scales[i]) {
      weights_.emplace_back(rows[i].begin() + static_cast<std::ptrdiff_t>(samples), rows[i].end());
      continue;
    }
    for (std::size_t j = i + 1; j < count; ++j)
      subtract_multiple(rows[j], rows[j][pivot - row.begin()] / *pivot, rows[i]);
  }
}

// Each total in turn is met by the least relative changes, which keep the signs if they are small.
bool ConservedTotals::restore(std::span<double> state, const StateSet& fixed,
                              std::span<const double> reference) const {
  constexpr int most_rounds = 200;
  constexpr double accuracy = 1e-13, greatest_fall = 0.9;
  for (int round = 0; round < most_rounds; ++round) {
    bool met = true;
    for (const std::vector<double>& weights : weights_) {
      double lack = 0, size = 0, movable = 0;
      for (std::size_t i = 0; i < state.size(); ++i) {
        lack += weights[i] * (reference[i] - state[i]);
        size += std::abs(weights[i] * reference[i]);
        if (!fixed[i]) movable += std::abs(weights[i] * state[i]);
      }
      if (std::abs(lack) <= accuracy * size) continue;
      if (movable == 0) return false;
      met = false;
      for (std::size_t i = 0; i < state.size(); ++i) {
        if (fixed[i] || weights[i] == 0) continue;
        const double change = (weights[i] * state[i] > 0 ? lack : -lack) / movable;
        state[i] *= 1 + std::max(change, -greatest_fall);
      }
    }
    if (met) return true;
  }
  return false;
}

}  // namespace refugia::analysis
