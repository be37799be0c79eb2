// What the rules know of an orbit, as plain data. A state's *coordinate* is the logarithm of a
// population, which may lie far below the range of a double, and the value of any other state.
#pragma once

#include <algorithm>
#include <limits>
#include <optional>
#include <span>
#include <vector>

#include "analysis/context.hpp"
#include "analysis/state_set.hpp"
#include "formula/invariant.hpp"

namespace refugia::analysis {

/// One state over an interval of time.
struct Segment {
  double first, last, low, high;  ///< coordinates
  double area;                    ///< the integral of the state itself

  [[nodiscard]] double range() const { return high > low ? high - low : 0; }
  [[nodiscard]] double fall() const { return first - last; }
  void join(const Segment& later) {
    last = later.last;
    low = std::min(low, later.low);
    high = std::max(high, later.high);
    area += later.area;
  }
};

/// Intervals that follow one another, each with a segment for every dynamic state.
class Series {
 public:
  void reset(std::size_t states, double start);
  void add(double end, std::span<const Segment> segments);
  void drop_first(std::size_t count);

  [[nodiscard]] std::size_t size() const { return times_.size() - 1; }
  [[nodiscard]] double begin(std::size_t i) const { return times_[i]; }
  [[nodiscard]] double end(std::size_t i) const { return times_[i + 1]; }
  [[nodiscard]] double duration(std::size_t i) const { return end(i) - begin(i); }
  /// The end of the last interval, or the start if there is none.
  [[nodiscard]] double latest() const { return times_.back(); }
  [[nodiscard]] double duration_of_last(std::size_t count) const {
    return latest() - begin(size() - count);
  }
  [[nodiscard]] const Segment& at(std::size_t i, std::size_t state) const {
    REFUGIA_ASSERT(i < size() && state < states_, "the segment is in the series");
    return segments_[i * states_ + state];
  }
  /// Intervals `from` to `to` - 1 as one.
  [[nodiscard]] Segment over(std::size_t from, std::size_t to, std::size_t state) const;
  [[nodiscard]] Segment over_last(std::size_t count, std::size_t state) const {
    return over(size() - std::min(count, size()), size(), state);
  }
  /// The first interval that ends after the time, or else the last.
  [[nodiscard]] std::size_t first_after(double time) const;

 private:
  std::size_t states_ = 0;
  std::vector<double> times_{0};
  std::vector<Segment> segments_;
};

/// An orbit crosses it when the state rises through the level, which is a coordinate.
struct PoincareSection {
  std::size_t state;
  double level;
};

struct RecordedOrbit {
  /// Of growing length, up to the present.
  Series windows;
  /// Each runs from one crossing of the section to the next, so its `last` is a Poincare return.
  Series returns;
  std::optional<PoincareSection> section;
};

struct PresentState {
  struct State {
    double value, coordinate;
    double growth_rate;              ///< of the coordinate, so per capita for a population
    double recent_low, recent_high;  ///< values, as far back as the model reads it
    bool follows_integral = false;   ///< so that it keeps no old errors
    bool below_range = false;        ///< it was too rare to follow, and was set to 0
  };

  double time = 0;
  double horizon = std::numeric_limits<double>::infinity();  ///< when the run is due to end
  double longest_lag = 0;
  /// The longest period or beat of the forcing: 0 with none, infinite if it is not periodic.
  double forcing_period = 0;
  /// Whether the rates have jumped at a switch that depends on the states.
  bool has_jumped = false;
  bool tangents_valid = true;
  double last_scheduled_change = 0;  ///< by then every periodic impulse has begun
  std::vector<State> states;         ///< the dynamic ones
};

/// The logarithm of each tangent's growth so far, at rising times.
struct TangentGrowth {
  std::vector<double> times;
  std::vector<std::vector<double>> logarithms;  ///< by time, then by tangent
};

/// The model's growth rates away from the orbit.
class TrialRates {
 public:
  virtual ~TrialRates() = default;
  /// Gives each state's growth rate, were each rescaled, with its past, to have the given
  /// coordinate now. NaN leaves a state as it is.
  virtual void at(std::span<const double> coordinates, std::span<double> rates) const = 0;
};

/// All that is known of a member at one moment.
struct Evidence {
  const Context& context;
  const RecordedOrbit& orbit;
  const PresentState& now;
  const TrialRates& trial_rates;
  const TangentGrowth* tangents;  ///< null if it has none
  bool at_end;                    ///< no more will come
  std::span<const double> parameters{};

  [[nodiscard]] bool has_valid_tangents() const {
    return tangents != nullptr && now.tangents_valid;
  }
};

/// The member's parameters, time and values.
SteadyRates::Place present_place(std::span<const double> parameters, const PresentState& now);
inline SteadyRates::Place present_place(const Evidence& evidence) {
  return present_place(evidence.parameters, evidence.now);
}

/// A value from its coordinate. A population that lives never gives 0.
double value_of(const Context& context, std::size_t state, double coordinate);

/// A difference of coordinates within the segment, times this, compares with Context::noise().
inline double relative_weight(const Context& context, std::size_t state, const Segment& segment) {
  // The error of a logarithm grows with the number of orders of magnitude that it has crossed.
  if (context.is_population(state)) return 1 / (1 + segment.range());
  return 1 / context.scale(state, std::max(-segment.low, segment.high));
}

inline double relative_range(const Context& context, std::size_t state, const Segment& segment) {
  return segment.range() * relative_weight(context, state, segment);
}

}  // namespace refugia::analysis
