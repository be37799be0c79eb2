// Where the lanes' numbers lie. A row holds one quantity for every lane.
#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <limits>

#include "solver/step/dormand_prince.hpp"

namespace refugia::solver {

inline constexpr std::size_t lane_count = 32;
/// With no busy lane beyond these, the SIMD routines leave the rest alone.
inline constexpr std::size_t narrow_lane_count = 8;
using LaneMask = std::uint64_t;

constexpr LaneMask bit(std::size_t lane) { return LaneMask{1} << lane; }

template <class Action>
void for_each_lane(LaneMask lanes, const Action& action) {
  for (; lanes != 0; lanes &= lanes - 1) action(static_cast<std::size_t>(std::countr_zero(lanes)));
}

inline constexpr double infinity = std::numeric_limits<double>::infinity();

/// Times this close, relative to their size, are one time.
inline constexpr double time_resolution = 4e-15;
inline constexpr double least_step = 1e-200;
/// A step that ends on a jump of the past must read its left side, and the next one its right.
inline constexpr double side_margin = 1e-14;
/// A step that would be up to this many shortest lags long is cut to one, which is cheaper than
/// iterating on a step that reads itself.
inline constexpr double lags_worth_overlap = 4;
/// The error, in tolerances, at which the controller retries a step at about half its length.
inline constexpr double halving_error = 32;
/// Stands in the error row for a step that is not finite.
inline constexpr double not_finite_error = 1e30;

namespace row {
enum Shared : std::size_t {
  time,
  step_start,
  step_end,
  step,
  wanted_step,  ///< 0 asks for a null step, which only evaluates the rates
  longest_step,
  step_ceiling,  ///< the same, but for the events that are near
  shortest_lag,
  overlap_from,  ///< until this time no step is longer than that lag
  stop,          ///< no step passes it
  alarm,
  error,
  previous_log_error,
  countdown,  ///< of attempts, to the next check of stiffness and of the budget
  stage_time,
  longest_lag,         ///< so far
  own_step_weight,     ///< from 0 to 1: how much the attempt's varying lags read of the attempt
  latest_at_step_end,  ///< of the times that they read at its last stage
  shared_count,
};
enum OfState : std::size_t {
  value,
  stage_value,  ///< after an attempt, the value at its end
  rate,         ///< one for each stage
  final_rate = rate + dormand_prince::stages - 1,
  dense,  ///< the five coefficients of a Piece
  absolute_tolerance = dense + 5,
  band_low,  ///< a value outside the band needs attention
  band_high,
  section,
  least,
  greatest,
  area,
  state_count,
};
enum OfDelay : std::size_t {
  lag,
  lagged,                                   ///< one for each stage time
  offset = lagged + dormand_prince::times,  ///< likewise: lagged minus present value
  delay_count = offset + dormand_prince::times,
};
enum OfEvent : std::size_t {
  event_value,
  event_low,  ///< leaving the interval asks for a review
  event_high,
  event_start_value,  ///< at the step's start
  event_step_limit,   ///< so that the function cannot pass a threshold and come back unseen
  event_count,
};
/// Rows of integers. Positions in the history count bytes, so that they add to an address.
enum Position : std::size_t {
  newest,
  newest_readable,  ///< one further while a step is iterated on
  oldest_wanted,    ///< by lags that are not constant
  oldest_plain,     ///< no piece before it has the present shifts and is sure to be whole
  ring_mask,
  position_count,
};
}  // namespace row

struct RowMap {
  std::size_t states = 0, delays = 0, events = 0, rings = 0;
  std::size_t others = 0;   ///< a program's controls, fixed values and scratch
  std::size_t recalls = 0;  ///< its reads of the past at times that vary
  std::size_t integrals = 0;

  [[nodiscard]] static constexpr std::size_t state(std::size_t i, std::size_t which) {
    return row::shared_count + i * row::state_count + which;
  }
  [[nodiscard]] std::size_t delay(std::size_t i, std::size_t which) const {
    return state(states, 0) + i * row::delay_count + which;
  }
  [[nodiscard]] std::size_t event(std::size_t i, std::size_t which) const {
    return delay(delays, 0) + i * row::event_count + which;
  }
  [[nodiscard]] std::size_t other(std::size_t i) const { return event(events, 0) + i; }
  /// The end of the piece that a recall read last. It only shortens the next search.
  [[nodiscard]] std::size_t recall_end(std::size_t i) const { return other(others) + i; }
  [[nodiscard]] std::size_t real_rows() const { return recall_end(recalls); }

  [[nodiscard]] static constexpr std::size_t cursor(std::size_t delay) {
    return row::position_count + 2 * delay;
  }
  [[nodiscard]] static constexpr std::size_t next_cursor(std::size_t delay) {
    return cursor(delay) + 1;
  }
  [[nodiscard]] std::size_t ring_address(std::size_t ring) const { return cursor(delays) + ring; }
  [[nodiscard]] std::size_t recall_cursor(std::size_t i) const { return ring_address(rings) + i; }
  /// The address of an integral's table, or 0.
  [[nodiscard]] std::size_t antiderivative(std::size_t i) const {
    return recall_cursor(recalls) + i;
  }
  [[nodiscard]] std::size_t integer_rows() const { return antiderivative(integrals); }
};

/// One lane's entries in all the rows.
struct Column {
  double* reals = nullptr;
  std::int64_t* integers = nullptr;

  double& operator[](std::size_t row) const { return reals[row * lane_count]; }
  [[nodiscard]] double& of(std::size_t state, std::size_t which) const {
    return (*this)[RowMap::state(state, which)];
  }
  [[nodiscard]] std::int64_t& integer(std::size_t row) const { return integers[row * lane_count]; }

  [[nodiscard]] double time() const { return (*this)[row::time]; }
  /// Has the attempt rejected, for a reason other than its error.
  void halve_step() const { (*this)[row::error] = std::max((*this)[row::error], halving_error); }
};

}  // namespace refugia::solver
