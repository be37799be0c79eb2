// One member while it is being integrated, as its observer sees it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>

#include "refugia/model/initial_history.hpp"
#include "solver/observe/extrema.hpp"
#include "solver/observe/held_at_zero.hpp"
#include "solver/observe/poincare_section.hpp"
#include "solver/observe/solution.hpp"
#include "solver/observe/tangents.hpp"
#include "solver/outcome.hpp"

namespace refugia::solver {

class Member;
/// All that is needed to go on from where a lane was, in any integrator of the same model.
struct Snapshot;

class Lane {
 public:
  Lane(Member& member, std::size_t slot) : member_(member), slot_(slot) {}

  /// Both arguments must outlive the member, and any snapshot of it.
  void begin(std::span<const double> parameters, const model::InitialHistory& history);
  /// Tangents, if the integrator has them, start afresh.
  void resume(const Snapshot& snapshot, double t_end);
  [[nodiscard]] std::shared_ptr<const Snapshot> snapshot() const;
  /// The observer is called after the first step that reaches `when`; 0 or less means every step.
  /// It sees the values before any impulse that is due at the end of that step.
  void set_alarm(double when);
  /// Moves the member's t_end, which must stay ahead of it.
  void set_end(double t_end);
  /// Has a step end at this time, which lies ahead.
  void add_stop(double when);
  /// Says that the member lies at a stable equilibrium, and is wanted until then. Only stability
  /// would limit explicit steps, so it tries implicit ones, under the same error control.
  void expect_rest(double until);
  /// Gives a population this value, now and throughout its past.
  void introduce(std::size_t state, double value);
  /// Multiplies a population, with its past.
  void multiply(std::size_t state, double factor);

  /// Below Integrator::lane_count, and the same throughout a member.
  [[nodiscard]] std::size_t slot() const { return slot_; }
  [[nodiscard]] double time() const;
  [[nodiscard]] double step_start() const;
  [[nodiscard]] std::int64_t steps() const;
  /// So far, if lags vary.
  [[nodiscard]] double longest_lag() const;
  /// The longest period or beat of the forcing: 0 with none, infinite if it is not sinusoidal.
  [[nodiscard]] double forcing_period() const;
  /// Whether the rates have jumped at a switch that depends on the states.
  [[nodiscard]] bool has_jumped() const;
  /// False once it has done what tangents do not follow, such as sliding along a threshold.
  [[nodiscard]] bool are_tangents_valid() const;
  /// Whether the state has an integral form, and is kept on it.
  [[nodiscard]] bool follows_integral(std::size_t state) const;
  /// By this time every listed impulse has acted, and every periodic one has begun.
  [[nodiscard]] double last_scheduled_change() const;
  /// The populations that became too rare to follow, and were set to 0 although they are not.
  [[nodiscard]] std::span<const std::size_t> below_range() const;

  [[nodiscard]] const Solution& solution() const;
  [[nodiscard]] const HeldAtZero& held_at_zero() const;
  PoincareSection& section();
  Extrema& extrema();
  Tangents& tangents();

 private:
  Member& member_;
  std::size_t slot_;
};

}  // namespace refugia::solver
