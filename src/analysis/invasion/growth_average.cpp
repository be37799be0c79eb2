#include "analysis/invasion/growth_average.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "analysis/criteria/boundary.hpp"
#include "analysis/criteria/general.hpp"

namespace refugia::analysis {

double weight_of_logarithm(double share) {
  constexpr double area = 0.007029858406609656;  // of exp(-1 / (s (1 - s))) from 0 to 1
  if (share <= 0 || share >= 1) return 0;
  const double product = share * (1 - share);
  return std::exp(-1 / product) * (2 * share - 1) / (product * product * area);
}

void GrowthAverage::add(double rate, double activity) {
  rates_.push_back(rate);
  activity_ = activity;
}

double GrowthAverage::integration_error(double rtol) const {
  return criteria::invasion::error_in_tolerances *
         std::max(rtol, criteria::accuracy::least_tolerance) * activity_;
}

// A transient may have been too slow to show in one difference, so the one before it counts too.
Invasion GrowthAverage::by_convergence(double rtol) const {
  constexpr double share_of_earlier = 0.01;
  if (size() == 0) return {};
  const double last = rates_.back();
  if (size() < 3) return {last, infinite};
  const double before = rates_[size() - 2], earlier = rates_[size() - 3];
  return {last, 2 * std::abs(last - before) + share_of_earlier * std::abs(before - earlier) +
                    integration_error(rtol)};
}

Invasion GrowthAverage::by_batches(double rtol) const {
  if (size() < 2) return {};
  // The first batch has the invaders' own transient.
  const std::span<const double> batches = std::span(rates_).subspan(1);
  const auto count = static_cast<double>(batches.size());
  const double mean = std::accumulate(batches.begin(), batches.end(), 0.0) / count;
  if (2 * batches.size() < criteria::invasion::fewest_batches) return {mean, infinite};
  double squares = 0;
  for (const double rate : batches) squares += (rate - mean) * (rate - mean);
  return {mean, criteria::invasion::standard_errors * std::sqrt(squares / (count * (count - 1))) +
                    integration_error(rtol)};
}

}  // namespace refugia::analysis
