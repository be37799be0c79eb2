// One member while it is being integrated, as its observer sees it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "refugia/formula/evaluator.hpp"
#include "refugia/model/initial_history.hpp"

namespace refugia::solver {

/// How an integration ended.
enum class Outcome : std::uint8_t {
  finished,
  unbounded,
  not_finite,
  step_too_small,
  step_budget,
  future_lag,
  history_discarded,
  bad_history,
  chattering,
};

/// What a state did over a stretch of time. `low` and `high` are coordinates.
struct Extent {
  double low, high;
  double area;  ///< the integral of the state itself
};

/// All that is needed to go on from where a lane was, in any integrator of the same model.
struct Snapshot;

/// A state's *coordinate* is the logarithm of a population, which may lie far below the range of a
/// double, and the plain value of any other state.
///
/// Any dynamic state can be read within the last step; one that the model reads at past times, as
/// far back from there as the model does. Nothing that an observer asks changes the trajectory.
class Lane : public formula::Past {
 public:
  /// Both arguments must outlive the member, and any snapshot of it.
  virtual void begin(std::span<const double> parameters, const model::InitialHistory& history) = 0;
  /// Tangents, if the integrator has them, start afresh.
  virtual void resume(const Snapshot& snapshot, double t_end) = 0;
  [[nodiscard]] virtual std::shared_ptr<const Snapshot> snapshot() const = 0;

  /// Below Integrator::lane_count, and the same throughout a member.
  [[nodiscard]] virtual std::size_t slot() const = 0;
  [[nodiscard]] virtual double time() const = 0;
  [[nodiscard]] virtual double step_start() const = 0;
  [[nodiscard]] virtual std::int64_t steps() const = 0;
  /// The longest lag so far.
  [[nodiscard]] virtual double longest_lag() const = 0;
  /// The longest period or beat of the forcing: 0 with none, infinite if it is not sinusoidal.
  [[nodiscard]] virtual double season() const = 0;
  /// Whether the rates have jumped at a switch that depends on the states. Tangents miss that.
  [[nodiscard]] virtual bool has_jumped() const = 0;

  [[nodiscard]] virtual double current(std::size_t state) const = 0;
  [[nodiscard]] virtual double coordinate(std::size_t state, double when) const = 0;
  /// The least and greatest value at the steps within reach, or now if it has no lag.
  [[nodiscard]] virtual std::pair<double, double> recent_range(std::size_t state) const = 0;
  /// The rate of change of its coordinate now.
  [[nodiscard]] virtual double growth_rate(std::size_t state) const = 0;
  /// The same for every state, were each rescaled, with its past, to have the given coordinate.
  /// NaN leaves a state as it is.
  virtual void growth_rates_at(std::span<const double> coordinates,
                               std::span<double> rates) const = 0;
  /// Every state of the model, those with a `value` included, at a time in the last step.
  virtual void all_states(double when, std::span<double> values) const = 0;

  /// The observer is called after the first step that reaches `when`; 0 or less means every step.
  virtual void set_alarm(double when) = 0;
  /// And after each step in which this state rises through this coordinate.
  virtual void set_section(std::size_t state, double coordinate) = 0;
  virtual void clear_section() = 0;
  /// The time at which the last step did so.
  [[nodiscard]] virtual std::optional<double> crossing() const = 0;

  /// Starts or stops the gathering of extents, which costs a little.
  virtual void track_extents(bool on) = 0;
  /// Gives each dynamic state's extent since the last call, up to time().
  virtual void take_extents(std::span<Extent> extents) = 0;
  /// The state's integral from `when`, in the last step, to time().
  [[nodiscard]] virtual double area_after(std::size_t state, double when) const = 0;

  /// Samples a tangent over the lag before `when`, as changes of the coordinates of the states that
  /// `counted` marks. With no tangent given, it samples the direction of the flow.
  virtual void sample_tangent(std::optional<std::size_t> tangent, double when,
                              const std::vector<bool>& counted,
                              std::vector<double>& samples) const = 0;
  /// Replaces the tangent, with its past, by this combination of tangents 0, 1 and so on.
  virtual void combine_tangents(std::size_t tangent, std::span<const double> weights) = 0;
};

}  // namespace refugia::solver
