// Chooses one member's shifts, and whether its rates need extended range.
//
// Narrowed gaps (see Scaling) keep a member at SIMD speed. They fail where a population's lagged
// and present values lie far apart, or where a rate does depend on how rare it is, as in y^0.02.
// Then the rates are evaluated on the true values, which is always right and some times slower.
#pragma once

#include <vector>

#include "solver/compile/point_constants.hpp"
#include "solver/history/scaling.hpp"
#include "solver/history/trajectory.hpp"

namespace refugia::solver {

class Rescaler {
 public:
  Rescaler(const CompiledSystem& system, const Column& column, Trajectory& trajectory)
      : system_(system),
        column_(column),
        trajectory_(trajectory),
        scaling_(system.singular_degree) {}

  void reset(const PointConstants& constants);
  void set_end(double t_end) { t_end_ = t_end; }

  [[nodiscard]] bool has_overflowed() const;
  /// Whether a value has left its band, or it is time to try leaving extended range.
  [[nodiscard]] bool is_due() const;
  /// When it is time for that; infinite outside extended range.
  [[nodiscard]] double next_try() const {
    return trajectory_.is_extended() ? extended_until_ : infinity;
  }
  /// Sets the bands and absolute tolerances for unshifted values. Returns whether that is not
  /// enough, so that choose_shifts() must follow.
  bool set_plain_bands();
  void choose_shifts();
  /// A switch may have turned on a source that does not scale with the population that it feeds.
  void note_switch(double next_step);

  /// Whether the attempt's inflow to a shifted population is too large to be stored.
  [[nodiscard]] bool is_swamped(std::size_t state) const;
  /// Lowers its shift. Its value, which is negligible beside the inflow, may be raised by that.
  void make_room_for_inflow(std::size_t state);

  /// Whether it falls from so far down that following it would cost steps without end.
  [[nodiscard]] bool is_beyond_limit(std::size_t state) const;

 private:
  bool list_populations(bool with_past);
  bool try_narrowed_gaps();
  bool stored_rates_are_true();
  void apply_entries();

  const CompiledSystem& system_;
  const Column& column_;
  Trajectory& trajectory_;
  Scaling scaling_;
  double smallest_constant_ = 1, t_end_ = 1;
  double extended_until_ = -infinity;
  std::vector<Scaling::Entry> entries_;
  std::vector<std::int64_t> shifts_;
  std::vector<formula::Extended> work_;
};

}  // namespace refugia::solver
