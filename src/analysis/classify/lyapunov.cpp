#include "analysis/classify/lyapunov.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/criteria/aperiodic.hpp"

namespace refugia::analysis {

Exponent estimate_exponent(const TangentGrowth& record, std::size_t tangent, double from_share) {
  using criteria::lyapunov::batches;
  const std::vector<double>& times = record.times;
  REFUGIA_ASSERT(times.size() == record.logarithms.size(), "each time has its growths");
  if (times.size() <= batches) return {};
  const double from = std::lerp(times.front(), times.back(), from_share);
  const auto growth_at = [&](int batch) {
    const double time = std::lerp(from, times.back(), 1.0 * batch / batches);
    const std::size_t i =
        std::lower_bound(times.begin() + 1, times.end() - 1, time) - times.begin();
    const double share = (time - times[i - 1]) / (times[i] - times[i - 1]);
    const double before = record.logarithms[i - 1][tangent];
    return before + share * (record.logarithms[i][tangent] - before);
  };
  const double duration = times.back() - from;
  double previous = growth_at(0), squares = 0;
  const double mean = (growth_at(batches) - previous) / duration;
  for (int batch = 1; batch <= batches; ++batch) {
    const double growth = growth_at(batch), rate = (growth - previous) * batches / duration;
    squares += (rate - mean) * (rate - mean);
    previous = growth;
  }
  return {mean, std::sqrt(squares / (batches * (batches - 1))), duration};
}

double kaplan_yorke_dimension(std::span<const double> exponents) {
  double sum = 0;
  for (std::size_t j = 0; j < exponents.size(); sum += exponents[j++]) {
    if (sum + exponents[j] < 0) return j + sum / -exponents[j];
  }
  return missing;
}

}  // namespace refugia::analysis
