// The scalar side of a lane: what happens to one member between the SIMD routines' steps.
//
// Its work is spread over track_start (beginning and resuming), track_review (before a step is
// judged), track_switches (thresholds), track_events (after a step), track_gauge (rare
// populations), track_audit (stiffness and the budget), track_past (reading the trajectory) and
// track_observation (what an observer may ask).
#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <vector>

#include "solver/compile/compiled_system.hpp"
#include "solver/history/breakpoints.hpp"
#include "solver/history/history.hpp"
#include "solver/history/scaling.hpp"
#include "solver/lane.hpp"

namespace refugia::solver {

inline constexpr double infinity = std::numeric_limits<double>::infinity();

/// The part of a member that is not in the rows and outlasts a change of integrator.
struct MemberState {
  std::span<const double> parameters;
  const model::InitialHistory* initial = nullptr;
  std::vector<double> start_values;
  History history;
  Breakpoints breakpoints;
  std::vector<std::int64_t> shifts;  ///< see Scaling
  std::int64_t oldest_wanted = 0;
  std::int64_t steps_at_next_audit = 0;
  double longest_lag = 0;

  bool jumped = false;
};

struct Snapshot {
  MemberState member;
  std::vector<double> values;
  double time = 0, wanted_step = 0;
  std::int64_t steps = 0;
  bool stiff = false;
};

/// The values of CompiledSystem::constants for the latest parameters, which members share.
class Constants {
 public:
  std::span<const double> at(const CompiledSystem& system, std::span<const double> parameters);
  /// For each integral, at those same parameters.
  [[nodiscard]] const std::vector<std::vector<double>>& meshes() const { return meshes_; }

 private:
  std::vector<double> parameters_, values_;
  std::vector<std::vector<double>> meshes_;
  bool known_ = false;
};

class Track final : public Lane {
 public:
  Track(const CompiledSystem& system, Constants& constants, std::size_t slot, Column column);

  enum class Review {
    judge,
    judge_and_call,  ///< handle_events() must follow
    hold,            ///< the step is to be tried again
  };
  Review review();
  /// Returns whether the observer is due.
  bool handle_events();
  /// Set once the member is over.
  [[nodiscard]] const std::optional<Outcome>& outcome() const { return outcome_; }
  /// The next attempt is a null step, which must be reviewed.
  [[nodiscard]] bool needs_rates() const { return needs_rates_; }
  [[nodiscard]] bool is_tracking_extents() const { return tracking_extents_; }
  [[nodiscard]] bool is_stiff() const { return stiff_; }

  [[nodiscard]] const Column& column() const { return column_; }
  void move_to(Column column) { column_ = column; }
  void refresh() { member_.history.refresh(column_); }
  [[nodiscard]] std::span<const double> parameters() const { return member_.parameters; }
  [[nodiscard]] std::span<const double> kernel_mesh(std::size_t integral) const {
    return meshes_[integral];
  }
  /// The comparison along whose threshold the solution slides, held there from both sides.
  [[nodiscard]] const std::optional<std::size_t>& sliding_event() const { return sliding_; }
  /// The rates no longer hold it there: the comparison is now true or false.
  void stop_sliding(bool holds);

  /// The past as the rates see it during an attempt, in stored units. Notes reads out of bounds.
  double recall(std::size_t state, double when, bool slope);
  void note_recall_at_step_end(double when) { latest_recall_ = std::max(latest_recall_, when); }
  [[nodiscard]] bool overlaps(std::size_t delay) const;
  /// A delay's value at a stage of the attempt, given the state's own value there.
  [[nodiscard]] double lagged(std::size_t delay, double time, double present) const;
  void advance_cursors();

  void begin(std::span<const double> parameters, const model::InitialHistory& history) override;
  void resume(const Snapshot& snapshot, double t_end) override;
  [[nodiscard]] std::shared_ptr<const Snapshot> snapshot() const override;
  [[nodiscard]] double value(std::size_t state, double when) const override;
  void corners(double from, double to, std::vector<double>& times) const override;
  [[nodiscard]] std::size_t slot() const override { return slot_; }
  [[nodiscard]] double time() const override { return column_[row::time]; }
  [[nodiscard]] double step_start() const override { return column_[row::step_start]; }
  [[nodiscard]] std::int64_t steps() const override;
  [[nodiscard]] double longest_lag() const override { return member_.longest_lag; }
  [[nodiscard]] double season() const override { return season_; }
  [[nodiscard]] bool has_jumped() const override { return member_.jumped; }
  [[nodiscard]] double current(std::size_t state) const override;
  [[nodiscard]] double coordinate(std::size_t state, double when) const override;
  [[nodiscard]] std::pair<double, double> recent_range(std::size_t state) const override;
  [[nodiscard]] double growth_rate(std::size_t state) const override;
  void growth_rates_at(std::span<const double> coordinates, std::span<double> rates) const override;
  void all_states(double when, std::span<double> values) const override;
  void set_alarm(double when) override { column_[row::alarm] = when; }
  void set_section(std::size_t state, double coordinate) override;
  void clear_section() override;
  [[nodiscard]] std::optional<double> crossing() const override { return crossing_; }
  void track_extents(bool on) override;
  void take_extents(std::span<Extent> extents) override;
  [[nodiscard]] double area_after(std::size_t state, double when) const override;
  void sample_tangent(std::optional<std::size_t> tangent, double when,
                      const std::vector<bool>& counted,
                      std::vector<double>& samples) const override;
  void combine_tangents(std::size_t tangent, std::span<const double> weights) override;

 private:
  class StoredPast;
  class InitialPast;

  std::span<const double> load_constants();
  void prepare(double time, double t_end);
  bool find_start_values();
  bool record_initial_history();
  void seed_tangents();
  void request_rates();

  void take_rates();
  [[nodiscard]] double first_step() const;
  void check_recalls();
  void weigh_overlap(int attempts);
  bool overlap_has_converged();
  [[nodiscard]] double tolerance(std::size_t state) const;

  struct Crossing {
    std::size_t event;
    bool upward;
    double time;
  };
  struct WatchState {
    double value = 0;  ///< at the step's start
    double flipped_at = -infinity, step_limit = infinity;
    int hasty_flips = 0;
  };
  bool align_events();
  void place_event(std::size_t event, double value);
  Review review_events();
  [[nodiscard]] double watched_at(std::size_t event, double when) const;
  [[nodiscard]] double locate(std::size_t event, bool upward) const;
  [[nodiscard]] double precision_for(std::size_t event) const;
  void flip(const Crossing& crossing);
  void limit_approach();
  void apply_step_limits();
  void add_breakpoint(int order);

  void set_stop();
  void make_room();
  void check_bands();
  void regauge();
  void rescale(std::size_t state, std::int64_t shift);
  void multiply(std::size_t state, double factor);
  void set_to_zero(std::size_t state);
  void handle_stall();
  void audit();
  void start_audits();
  void become_stiff();
  void schedule_audit();
  [[nodiscard]] bool is_limited_by_stability() const;
  void find_crossing();

  [[nodiscard]] double initial_value(std::size_t state, double when) const;
  [[nodiscard]] Piece step_piece(std::size_t state) const;
  /// These read the last attempt from its start on, and the history before that.
  [[nodiscard]] double stored(std::size_t state, double when) const;
  [[nodiscard]] double stored_slope(std::size_t state, double when) const;
  [[nodiscard]] double remembered(std::size_t state, double when, bool slope) const;
  [[nodiscard]] double to_true(std::size_t state, double stored_value) const;
  [[nodiscard]] double to_coordinate(std::size_t state, double stored_value) const;
  [[nodiscard]] double from_coordinate(std::size_t state, double coordinate) const;
  void fold_extents();
  void reset_extent_rows();

  const CompiledSystem& system_;
  Constants& constants_;
  Scaling gauge_;
  std::size_t slot_;
  Column column_;
  MemberState member_;
  std::optional<Outcome> outcome_;
  double t_end_ = 0, longest_step_ = 0, season_ = 0;

  bool needs_rates_ = false;
  double step_after_rates_ = 0;  ///< 0 if it is still to be chosen
  int null_steps_ = 0, iterations_ = 0;
  static constexpr double first_overlap_credit = 1.5, most_overlap_credit = 100,
                          first_overlap_pause = 64;
  double overlap_credit_ = 0, overlap_pause_ = 0;  ///< in shortest lags
  std::vector<std::vector<double>> meshes_;

  bool read_ahead_ = false, read_discarded_ = false;
  double latest_recall_ = -infinity;

  std::vector<WatchState> events_;
  std::vector<Crossing> crossings_;  ///< at the end of the step being judged
  double switch_stop_ = infinity, nudged_at_ = -infinity;
  std::optional<std::size_t> sliding_;
  bool state_switch_flipped_ = false;

  bool stiff_ = false;
  bool stiff_paid_ = false;
  int stiff_chances_ = 0;     ///< audits that it may still fail
  double explicit_pace_ = 0;  ///< time gained by an attempt, before the stiff stepper took over
  double audited_at_ = 0;
  std::int64_t audited_steps_ = 0, audit_interval_ = 0;

  bool tracking_extents_ = false;
  std::vector<Extent> extents_;  ///< from before the last change of gauge
  std::optional<std::pair<std::size_t, double>> section_;
  std::optional<double> crossing_;
  mutable std::vector<double> scratch_;
};

/// The trajectory in stored units, each state times its factor if there are any.
class Track::StoredPast final : public formula::Past {
 public:
  explicit StoredPast(const Track& track, std::span<const double> factors = {})
      : track_(track), factors_(factors) {}
  [[nodiscard]] double value(std::size_t state, double when) const override {
    return track_.stored(state, when) * (factors_.empty() ? 1 : factors_[state]);
  }
  void corners(double from, double to, std::vector<double>& times) const override {
    track_.corners(from, to, times);
  }

 private:
  const Track& track_;
  std::span<const double> factors_;
};

}  // namespace refugia::solver
