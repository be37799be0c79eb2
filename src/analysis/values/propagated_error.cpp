#include "analysis/values/propagated_error.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/criteria/general.hpp"
#include "analysis/criteria/values.hpp"

namespace refugia::analysis {

void PropagatedError::Extremes::add(double value) {
  least = std::min(least, value);
  greatest = std::max(greatest, value);
}

double PropagatedError::add(const LongRun& run, std::size_t state, double time,
                            double clock_offset) {
  const Expansion value = expand_on_orbit(run, state, time, clock_offset, StateErrors::established);
  ++samples_;
  if (!value.is_known()) ++open_;
  if (!value.is_known() || value.term.grows()) return 0;
  low_ends_.add(value.level - value.error);
  values_.add(value.level);
  high_ends_.add(value.level + value.error);
  greatest_error_ = std::max(greatest_error_, value.error);
  if (!value.is_near_zero()) return value.error;
  const double tied = expand_on_orbit(run, state, time, clock_offset, StateErrors::tie).error;
  cancelled_size_ = std::max({cancelled_size_, criteria::accuracy::least_scale,
                              tied / criteria::value_states::tie_tolerance});
  return value.error;
}

void PropagatedError::widen(const ValueFormula& formula, StateFate& fate) const {
  if (samples_ == 0) return;
  fate.cancelled_size = cancelled_size_;
  if (open_ > criteria::value_states::most_open_share * samples_) {
    fate.liminf_error = fate.limsup_error = fate.mean_error = infinite;
    return;
  }
  if (values_.least > values_.greatest) return;
  fate.liminf_error = std::max(
      {fate.liminf_error, values_.least - low_ends_.least, high_ends_.least - values_.least});
  fate.limsup_error = std::max({fate.limsup_error, values_.greatest - low_ends_.greatest,
                                high_ends_.greatest - values_.greatest});
  if (std::isfinite(fate.mean)) fate.mean_error += (fate.limsup - fate.liminf) * open_ / samples_;
  // The liminf lies between 0 and any sample, however coarse the samples are.
  if (formula.never_negative && cancelled_size_ > 0)
    fate.liminf_error =
        std::min(fate.liminf_error, std::max(std::abs(fate.liminf), high_ends_.least));
}

}  // namespace refugia::analysis
