#include "analysis/values/sampled_curve.hpp"

#include <algorithm>
#include <cmath>

namespace refugia::analysis {

// A parabola through the last three samples gives the turning points, and corrects the area.
void SampledCurve::add(double time, double value) {
  if (count_ > 0 && time == times_[1]) return;
  note_extreme(value);
  if (is_sequence_) {
    area_ += value, ++duration_;
    if (maxima_.size() < most_maxima_) maxima_.push_back(value);
    return;
  }
  std::optional<double> peak;
  if (count_ == 0 && is_broken_) peak = value;
  last_vertex_.reset();
  const double width = time - times_[1], slope = (value - values_[1]) / width;
  if (count_ >= 1) area_ += width * (value + values_[1]) / 2, duration_ += width;
  if (count_ >= 2) {
    const double before = (values_[1] - values_[0]) / (times_[1] - times_[0]);
    const double bend = (slope - before) / (time - times_[0]), middle_slope = slope - bend * width;
    area_ -= bend * width * width * width / 6;
    const double vertex = values_[1] - middle_slope * middle_slope / (4 * bend);
    const double vertex_at = times_[1] - middle_slope / (2 * bend);
    const bool begins_piece = count_ == 2 && is_broken_;
    if (begins_piece) area_ -= bend * std::pow(times_[1] - times_[0], 3) / 6;
    if ((before > 0) != (slope > 0) ||
        (begins_piece && vertex_at > times_[0] && vertex_at < times_[1])) {
      note_extreme(vertex);
      if (bend < 0) peak = vertex;
    } else if (vertex_at > times_[1] && vertex_at < time) {
      last_vertex_ = vertex;
    }
  }
  if (count_++ == 1 && !second_) second_ = {time, value};
  times_ = {times_[1], time};
  values_ = {values_[1], value};
  if (most_maxima_ > 0) note_peak(peak, value);
}

void SampledCurve::note_extreme(double value) {
  low_ = std::fmin(low_, value), high_ = std::fmax(high_, value);
}

void SampledCurve::start_piece() {
  if (count_ == 0) return;
  const double last = last_vertex_.value_or(values_[1]);
  note_extreme(last);
  if (most_maxima_ > 0) note_peak(std::max(last, values_[1]), values_[1]);
  count_ = 0;
  is_broken_ = true;
}

void SampledCurve::note_peak(std::optional<double> peak, double value) {
  const double ripple = ripple_ * std::abs(value);
  const bool is_first = maxima_.empty() && peak && *peak >= high_;
  if (peak && (is_first || *peak > trough_ + ripple))
    pending_peak_ = std::max(*peak, pending_peak_.value_or(*peak));
  trough_ = std::fmin(trough_, value);
  if (!pending_peak_ || value > *pending_peak_ - ripple) return;
  keep_pending_peak();
  trough_ = value;
}

void SampledCurve::keep_pending_peak() {
  if (pending_peak_ && maxima_.size() < most_maxima_) maxima_.push_back(*pending_peak_);
  pending_peak_.reset();
}

void SampledCurve::close_loop(double period) {
  const double area = area_, duration = duration_;
  if (second_) add(second_->first + period, second_->second);
  // The end of a piece on the way up to the first peak is no peak itself.
  if (!is_broken_ || pending_peak_ > values_[1]) keep_pending_peak();
  area_ = area, duration_ = duration;
}

StateFate SampledCurve::fate(double doubt) const {
  const auto error = [&](double value) {
    return doubt * (high_ - low_) + ripple_ * std::abs(value);
  };
  const double mean = area_ / duration_;
  return {low_, high_, mean, error(low_), error(high_), error(mean), Survival::persists};
}

}  // namespace refugia::analysis
