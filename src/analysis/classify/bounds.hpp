// The bounds of a state, from its record.
#pragma once

#include "analysis/classify/orbit.hpp"
#include "analysis/fate.hpp"

namespace refugia::analysis {

/// The fate of a state that persists as in the segment. `error` is a difference of coordinates.
StateFate bounds_over(const Context& context, std::size_t state, const Segment& seen,
                      double duration, double error);

/// The fate of a state that rests at the value, which is known to the relative `accuracy`.
StateFate resting_at(const Context& context, std::size_t state, double value, double accuracy);

/// The fate of a state that grows without bound, in the direction of the value's sign.
StateFate escaping_from(double value);

/// The windows after the transient, in two parts of about equal length.
class Halves {
 public:
  explicit Halves(const Series& windows);

  [[nodiscard]] bool exist() const { return split_ < end_; }
  [[nodiscard]] Segment early(std::size_t state) const {
    return windows_.over(from_, split_, state);
  }
  [[nodiscard]] Segment late(std::size_t state) const { return windows_.over(split_, end_, state); }
  [[nodiscard]] double early_time() const { return windows_.begin(split_) - windows_.begin(from_); }
  [[nodiscard]] double late_time() const { return windows_.latest() - windows_.begin(split_); }

 private:
  const Series& windows_;
  std::size_t end_, from_, split_;
};

}  // namespace refugia::analysis
