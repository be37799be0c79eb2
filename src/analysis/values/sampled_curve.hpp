// The extremes, mean and local maxima of a quantity that is known only at samples.
#pragma once

#include <array>
#include <optional>
#include <utility>
#include <vector>

#include "analysis/fate.hpp"

namespace refugia::analysis {

class SampledCurve {
 public:
  /// Rises and falls below `ripple`, relatively, make no maximum.
  /// A sequence has no values between its samples, and each of those counts as a maximum.
  SampledCurve(double ripple, std::size_t most_maxima, bool is_sequence = false)
      : ripple_(ripple), most_maxima_(most_maxima), is_sequence_(is_sequence) {}

  void add(double time, double value);
  /// The curve has a kink or a jump before the next sample, which no parabola may span.
  void start_piece();
  /// The samples span one period. A maximum at its very start shows only when the ends are joined.
  void close_loop(double period);

  /// `doubt` is a share of the range.
  [[nodiscard]] StateFate fate(double doubt) const;
  [[nodiscard]] const std::vector<double>& maxima() const { return maxima_; }

 private:
  void note_peak(std::optional<double> peak, double value);
  void note_extreme(double value);
  void keep_pending_peak();

  double ripple_;
  std::size_t most_maxima_, count_ = 0;  ///< the latter of the samples in this piece
  bool is_sequence_, is_broken_ = false;
  std::optional<double> last_vertex_;         ///< beyond the middle of the last interval
  std::array<double, 2> times_{}, values_{};  ///< the last two
  std::optional<std::pair<double, double>> second_;
  double low_ = missing, high_ = missing, area_ = 0, duration_ = 0, trough_ = missing;
  std::optional<double> pending_peak_;
  std::vector<double> maxima_;
};

}  // namespace refugia::analysis
