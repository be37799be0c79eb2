#include "analysis/classify/bounds.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/criteria/aperiodic.hpp"

namespace refugia::analysis {

StateFate bounds_over(const Context& context, std::size_t state, const Segment& seen,
                      double duration, double error) {
  StateFate fate{value_of(context, state, seen.low), value_of(context, state, seen.high),
                 seen.area / duration};
  const bool is_relative = context.is_population(state) && std::isfinite(error);
  const double relative_error = is_relative ? std::expm1(error) : 0;
  const auto error_of = [&](double value) { return is_relative ? value * relative_error : error; };
  fate.liminf_error = error_of(fate.liminf);
  fate.limsup_error = error_of(fate.limsup);
  fate.mean_error = error_of(fate.mean);
  fate.survival = Survival::persists;
  return fate;
}

StateFate resting_at(const Context& context, std::size_t state, double value, double accuracy) {
  const bool dies = context.is_population(state) && value <= 0;
  const double error = accuracy * std::abs(context.scale(state, value));
  return {value, value, value, error, error, error, dies ? Survival::dies : Survival::persists};
}

StateFate escaping_from(double value) {
  return value > 0 ? StateFate{.limsup = infinite, .limsup_error = 0}
                   : StateFate{.liminf = -infinite, .liminf_error = 0};
}

Halves::Halves(const Series& windows)
    : windows_(windows),
      end_(windows.size()),
      from_(windows.first_after(criteria::aperiodic::transient_share * windows.latest())),
      split_(std::clamp(windows.first_after((windows.begin(from_) + windows.latest()) / 2),
                        from_ + 1, std::max(end_ - 1, from_ + 1))) {}

}  // namespace refugia::analysis
