#include "analysis/claims/coefficient_curve.hpp"

#include <algorithm>
#include <boost/math/tools/minima.hpp>
#include <cmath>
#include <cstdint>

#include "analysis/values/expander.hpp"

namespace refugia::analysis {

double CoefficientCurve::at(double time, std::size_t* branches) {
  const Expansion value = expand(formula_, {{coefficient_rounding, coefficient_rounding},
                                            parameters_,
                                            time,
                                            {},
                                            {},
                                            frequencies_,
                                            branches});
  was_finite_ &= value.is_known() && !value.term.grows();
  if (!value.is_known()) return missing;
  if (value.term.grows()) return std::copysign(infinite, value.term.coefficient);
  greatest_error_ = std::max(greatest_error_, value.error);
  return value.level;
}

CoefficientCurve::Point CoefficientCurve::peak_within(double from, double to, double sign) {
  constexpr int bits = 26;  // half of a double's, as a peak is flat
  std::uintmax_t most_evaluations = 60;
  const auto [share, depth] = boost::math::tools::brent_find_minima(
      [&](double u) { return -sign * at(std::lerp(from, to, u)); }, 0.0, 1.0, bits,
      most_evaluations);
  return {std::lerp(from, to, share), -sign * depth};
}

}  // namespace refugia::analysis
