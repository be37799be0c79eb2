// The fate of a state with a value, from its limits at successive phases of an attractor.
#pragma once

#include <optional>
#include <vector>

#include "analysis/values/corners.hpp"
#include "analysis/values/propagated_error.hpp"
#include "analysis/values/refined_curve.hpp"
#include "analysis/values/sampled_curve.hpp"
#include "analysis/values/value_limit.hpp"

namespace refugia::analysis {

class ValueCurve {
 public:
  /// The samples will span `period`, after which the orbit repeats. It is 0 if it does not.
  ValueCurve(const Context& context, std::size_t state, double period);

  void add(const LongRun& run, double time);
  /// For a formula whose value on the orbit is its limit.
  void add(double time, double value);

  /// The states may have jumped since the last sample.
  void start_piece();
  /// Nothing if it is not established. `doubt` is that of the orbit, as a share of the range.
  std::optional<StateFate> close(double doubt);
  [[nodiscard]] bool depends_on_history() const { return depends_on_history_; }

 private:
  void follow_corners(const LongRun& run, std::size_t curve, double time);
  void sample(const LongRun& run, std::size_t curve, double time, bool is_extra = false);
  RefinedCurve::Sample observe(const LongRun& run, std::size_t curve, double time, bool is_extra);
  [[nodiscard]] double clock_offset(std::size_t curve) const;
  void note(std::size_t curve, double time, const ValueLimit& limit);
  [[nodiscard]] StateFate finite_bounds(double doubt);
  [[nodiscard]] StateFate refined_bounds(const RefinedCurve& curve) const;

  const Context& context_;
  std::size_t state_;
  double period_;
  std::vector<double> frequencies_;
  /// One for each of several periods, if the formula has a clock that the orbit does not keep to.
  std::vector<SampledCurve> curves_;
  std::size_t even_samples_ = 0;  ///< those not added at a corner or for a closer fit
  std::size_t samples_ = 0, unknown_ = 0, vanishing_ = 0, finite_ = 0;
  double first_time_ = missing, last_time_ = missing;
  double least_ = infinite, greatest_ = -infinite;
  std::vector<double> previous_{missing};                     ///< for each curve
  double least_flat_ = infinite, greatest_flat_ = -infinite;  ///< of those met twice running
  double error_ = 0, decay_rate_ = missing;
  bool depends_on_history_ = false;
  std::vector<Branches> branches_;  ///< at each curve's last sample, if the formula has corners
  PropagatedError propagated_;
  std::optional<RefinedCurve> refined_;  ///< in place of `curves_`, if it is measured and repeats
};

/// The fate of a value that has this limit at every phase. Nothing if that is unknown.
std::optional<StateFate> fate_with_limit(const Context& context, std::size_t state,
                                         const ValueLimit& limit);

/// On an orbit at rest, where only the formula's own t can move it.
std::optional<StateFate> fate_at_rest(const LongRun& run, std::size_t state);

}  // namespace refugia::analysis
