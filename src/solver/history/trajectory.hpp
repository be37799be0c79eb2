// One member's solution so far: its initial history, the ring of past steps, and the last attempt.
#pragma once

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "refugia/model/initial_history.hpp"
#include "solver/compile/compiled_system.hpp"
#include "solver/history/breakpoints.hpp"
#include "solver/history/history.hpp"

namespace refugia::solver {

/// Values are *stored* ones: a rare population's true value times 2^shift (see Scaling).
class Trajectory {
 public:
  /// All that is not in the rows. It suits any system of the same model.
  struct Saved {
    std::span<const double> parameters;
    const model::InitialHistory* initial = nullptr;
    std::vector<double> start_values;
    History history;
    std::vector<std::int64_t> shifts;
    std::int64_t oldest_wanted = 0;  ///< the first piece that is kept for lags with no bound
    double longest_lag = 0;
  };

  Trajectory(const CompiledSystem& system, const Column& column)
      : system_(system), column_(column) {}

  /// Starts at t = 0. Returns false if the history is not finite, or negative for a population.
  bool begin(std::span<const double> parameters, const model::InitialHistory& initial,
             double longest_constant_lag, Breakpoints& breakpoints);
  void restore(const Saved& saved, std::span<const double> values, double time);
  [[nodiscard]] const Saved& saved() const { return saved_; }

  /// Learns how far the SIMD routines have written.
  void refresh() { saved_.history.refresh(column_); }
  /// Grows the ring if the next steps would overwrite what may still be read.
  void make_room();
  /// After a scalar attempt, finds the pieces that the step after it reads first.
  void advance_cursors();
  void note_lag(double lag) { saved_.longest_lag = std::max(saved_.longest_lag, lag); }

  [[nodiscard]] std::span<const double> parameters() const { return saved_.parameters; }
  [[nodiscard]] std::span<const double> start_values() const { return saved_.start_values; }
  [[nodiscard]] double longest_lag() const { return saved_.longest_lag; }
  [[nodiscard]] const History& history() const { return saved_.history; }
  [[nodiscard]] History& history() { return saved_.history; }

  /// The dense output of the last attempt.
  [[nodiscard]] Piece step_piece(std::size_t state) const;
  /// These two read the last attempt from its start on, and the history before that.
  [[nodiscard]] double stored(std::size_t state, double when) const;
  [[nodiscard]] double stored_slope(std::size_t state, double when) const;
  /// This reads the history alone, and extrapolates beyond its end.
  [[nodiscard]] double from_history(std::size_t state, double when, bool slope) const;
  /// Appends the ends of the steps in (from, to).
  void corners(double from, double to, std::vector<double>& times) const;

  /// Whether the attempt is longer than the delay's lag, and so reads itself.
  [[nodiscard]] bool overlaps(std::size_t delay) const;
  /// A delay's value at a stage of the attempt, given the state's own value there.
  [[nodiscard]] double delayed(std::size_t delay, double time, double present) const;
  /// Added to a lagged time, this keeps it on the attempt's own side of a jump.
  [[nodiscard]] double inward_margin(double time, double lag) const {
    return (time > column_[row::step_start] ? -side_margin : side_margin) * (time + lag);
  }

  [[nodiscard]] std::int64_t shift(std::size_t state) const { return saved_.shifts[state]; }
  /// Stores the state, its past and its tangents with another shift.
  void set_shift(std::size_t state, std::int64_t shift);
  /// Multiplies a state or a tangent's component, with its past.
  void multiply(std::size_t state, double factor);
  [[nodiscard]] double to_true(std::size_t state, double stored_value) const;
  /// A state's *coordinate* is the logarithm of a population, and the value of any other state.
  [[nodiscard]] double to_coordinate(std::size_t state, double stored_value) const;
  [[nodiscard]] double from_coordinate(std::size_t state, double coordinate) const;

 private:
  void attach(std::span<const double> values, double time);
  [[nodiscard]] double lag(std::size_t delay) const {
    return column_[system_.rows.delay(delay, row::lag)];
  }
  [[nodiscard]] std::int64_t cursor_at(std::size_t delay, double time) const;

  const CompiledSystem& system_;
  const Column& column_;
  Saved saved_;
};

/// A trajectory as formulas read it, in stored units, each state times its factor if there are any.
class StoredPast final : public formula::Past {
 public:
  explicit StoredPast(const Trajectory& trajectory, std::span<const double> factors = {})
      : trajectory_(trajectory), factors_(factors) {}
  [[nodiscard]] double value(std::size_t state, double when) const override {
    return trajectory_.stored(state, when) * (factors_.empty() ? 1 : factors_[state]);
  }
  void corners(double from, double to, std::vector<double>& times) const override {
    trajectory_.corners(from, to, times);
  }

 private:
  const Trajectory& trajectory_;
  std::span<const double> factors_;
};

}  // namespace refugia::solver
