// The extremes and mean of a quantity that can be evaluated anywhere between its samples.
#pragma once

#include <functional>
#include <optional>

#include "analysis/fate.hpp"

namespace refugia::analysis {

/// A formula may turn far faster than the states that set the solver's steps. So each interval is
/// halved until parabolas fit, and their misfit is the error of the results.
class RefinedCurve {
 public:
  struct Sample {
    double time, value;
    double noise;      ///< a closer fit than this would mean nothing
    double error = 0;  ///< it goes into that of the mean
  };
  using Source = std::function<Sample(double time)>;

  /// The curve must be smooth since the last sample. A value that is not finite leaves a gap.
  void extend(const Sample& to, const Source& source);
  /// The curve has a kink or a jump before the next sample.
  void start_piece() { last_.reset(); }

  /// The samples have spanned `period`. The extremes' errors are those of sampling alone.
  [[nodiscard]] StateFate fate(double period) const;

 private:
  /// The greatest value so far, and bounds on the true one.
  struct Peak {
    void add(double found, double error);
    double value = -infinite, at_least = -infinite, at_most = -infinite;
  };
  void refine(const Sample& a, const Sample& middle, const Sample& b, const Source& source,
              int halvings_left);
  void add_parabola(const Sample& a, const Sample& middle, const Sample& b, double error);

  std::optional<Sample> last_;
  Peak peak_, negated_trough_;
  double area_ = 0, area_error_ = 0, duration_ = 0;
};

}  // namespace refugia::analysis
