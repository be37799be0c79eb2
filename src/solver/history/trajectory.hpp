// One member's solution so far: its initial history, the ring of past steps, and the last attempt.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "formula/extended_arguments.hpp"
#include "refugia/model/initial_history.hpp"
#include "solver/compile/compiled_system.hpp"
#include "solver/history/breakpoints.hpp"
#include "solver/history/history.hpp"
#include "solver/history/past_shifts.hpp"

namespace refugia::solver {

/// A value as it is stored: the true one times 2^shift (see Scaling).
struct Shifted {
  double stored;
  std::int64_t shift;

  [[nodiscard]] double with_shift(std::int64_t other) const {
    return other == shift ? stored : std::scalbln(stored, other - shift);
  }
  [[nodiscard]] formula::Extended exact() const { return {stored, -shift}; }
  [[nodiscard]] Shifted at_least_zero() const { return {std::max(stored, 0.0), shift}; }
};

class Trajectory {
 public:
  /// All that is not in the rows. It suits any system of the same model.
  struct Saved {
    std::span<const double> parameters;
    const model::InitialHistory* initial = nullptr;
    model::Start start;
    History history;
    std::vector<std::int64_t> shifts;  ///< the present ones, of the dynamic states
    PastShifts past_shifts;
    bool extended = false;
    std::int64_t oldest_wanted = 0;  ///< the first piece that is kept for lags with no bound
    double longest_lag = 0;          ///< when it was saved; a row has the present one
  };

  Trajectory(const CompiledSystem& system, const Column& column)
      : system_(system), column_(column) {}

  /// Starts at t = 0. Returns false if the history is not finite, or negative for a population;
  /// the start values can be read all the same.
  bool begin(std::span<const double> parameters, const model::InitialHistory& initial,
             double longest_constant_lag, Breakpoints& breakpoints);
  void restore(const Saved& saved, std::span<const double> values, double time);
  /// With only as much of the history as will be read again.
  [[nodiscard]] Saved saved() const;

  /// Learns how far the SIMD routines have written.
  void refresh() { saved_.history.refresh(column_); }
  /// Grows the ring if the next steps would overwrite what may still be read.
  void make_room();
  /// After a scalar attempt, finds the pieces that the step after it reads first.
  void advance_cursors();
  void note_lag(double lag) { column_[row::longest_lag] = std::max(longest_lag(), lag); }

  [[nodiscard]] std::span<const double> parameters() const { return saved_.parameters; }
  [[nodiscard]] std::span<const double> start_values() const { return saved_.start.values; }
  [[nodiscard]] const model::Start& start() const { return saved_.start; }
  [[nodiscard]] double longest_lag() const { return column_[row::longest_lag]; }
  [[nodiscard]] const History& history() const { return saved_.history; }
  [[nodiscard]] History& history() { return saved_.history; }

  /// The dense output of the last attempt.
  [[nodiscard]] Piece step_piece(std::size_t state) const;
  /// These two read the last attempt from its start on, and the history before that.
  [[nodiscard]] Shifted value(std::size_t state, double when) const;
  [[nodiscard]] Shifted slope(std::size_t state, double when) const;
  /// The value with the state's present shift.
  [[nodiscard]] double stored(std::size_t state, double when) const {
    return value(state, when).with_shift(shift(state));
  }
  /// This reads the history alone, and extrapolates beyond its end.
  [[nodiscard]] Shifted from_history(std::size_t state, double when, bool slope) const;
  /// The least and greatest value at the steps of the last lag, or now if the state has no lag.
  /// With `positive`, values of 0 are left out, and both are 0 if there is no other.
  [[nodiscard]] std::pair<Shifted, Shifted> recent_range(std::size_t state, bool positive) const;
  /// Appends the ends of the steps in (from, to), or about `most` of them if that is given.
  void corners(double from, double to, std::vector<double>& times, std::int64_t most = 0) const;

  /// Whether the attempt is longer than the delay's lag, and so reads itself.
  [[nodiscard]] bool overlaps(std::size_t delay) const;
  /// A delay's value at a stage of the attempt, given the state's own value there.
  [[nodiscard]] Shifted delayed(std::size_t delay, double time, double present) const;
  /// The shift of the pieces that the SIMD routines have read for a delay in the attempt. Nothing
  /// if they have several, or the attempt reads itself.
  [[nodiscard]] std::optional<std::int64_t> shift_of_delay(std::size_t delay) const;
  /// Added to a lagged time, this keeps it on the attempt's own side of a jump.
  [[nodiscard]] double inward_margin(double time, double lag) const {
    return (time > column_[row::step_start] ? -side_margin : side_margin) * (time + lag);
  }

  /// A tangent has the shifts of the solution.
  [[nodiscard]] std::int64_t shift(std::size_t state) const { return saved_.shifts[own(state)]; }
  [[nodiscard]] bool has_shift() const {
    return std::ranges::any_of(saved_.shifts, [](std::int64_t shift) { return shift != 0; });
  }
  /// Whether the rates must be evaluated in extended range. If not, all that they read has the
  /// present shifts, and they may be evaluated on the stored values.
  [[nodiscard]] bool is_extended() const { return saved_.extended; }
  void use_extended_range() { saved_.extended = true; }
  /// Stores the present values with other shifts, and unless `extended`, those of the last lag too.
  void set_shifts(std::span<const std::int64_t> shifts, bool extended);
  /// For one state. The rates are in extended range afterwards, if that is a change.
  void set_shift(std::size_t state, std::int64_t shift);
  /// Before a state jumps: its values from now on have this shift, and its past keeps what it has.
  void set_shift_from_now(std::size_t state, std::int64_t shift);
  [[nodiscard]] bool has_jumped_in_shift() const { return shift_jumped_at_ == column_.time(); }
  /// Multiplies a state or a tangent's component, with its past.
  void multiply(std::size_t state, double factor);
  /// Gives a dynamic state one value, with no shift, now and throughout the ring.
  void set_constant(std::size_t state, double value);
  [[nodiscard]] double to_true(std::size_t state, double stored_value) const;
  /// A state's *coordinate* is the logarithm of a population, and the value of any other state.
  [[nodiscard]] double to_coordinate(std::size_t state, Shifted value) const;
  [[nodiscard]] double to_coordinate(std::size_t state, double stored_value) const {
    return to_coordinate(state, {stored_value, shift(state)});
  }
  [[nodiscard]] double from_coordinate(std::size_t state, double coordinate) const;

 private:
  [[nodiscard]] std::size_t own(std::size_t state) const {
    return state < system_.dimension ? state : state % system_.dimension;
  }
  [[nodiscard]] std::int64_t shift_of_piece(std::size_t state, std::int64_t piece) const {
    const std::int64_t* const shifts = saved_.past_shifts.of(piece);
    return shifts == nullptr ? shift(state) : shifts[own(state)];
  }
  [[nodiscard]] std::int64_t first_piece_in_use() const;
  void attach(std::span<const double> values, double time);
  void attach_history();
  [[nodiscard]] double lag(std::size_t delay) const {
    return column_[system_.rows.delay(delay, row::lag)];
  }
  [[nodiscard]] std::int64_t cursor_at(std::size_t delay, double time) const;

  const CompiledSystem& system_;
  const Column& column_;
  Saved saved_;
  /// After a jump that needed other shifts, those that the last step's dense output still has.
  std::vector<std::int64_t> step_shifts_;
  double shift_jumped_at_ = -infinity;
};

}  // namespace refugia::solver
