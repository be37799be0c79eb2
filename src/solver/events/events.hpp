// Ends steps where an event function crosses its threshold, so that each step is smooth within.
#pragma once

#include <optional>
#include <vector>

#include "solver/events/event_locator.hpp"
#include "solver/history/breakpoints.hpp"

namespace refugia::solver {

/// What an event that has happened means for the rest of the member.
struct Transition {
  int order;  ///< of the derivative that jumps, as for a Breakpoint
  bool reads_states = false;
  bool starts_sliding = false;
  bool in_rates = true;  ///< or else only an impulse waits for it
  std::size_t event = 0;
  bool chatters = false;  ///< it has flipped back and forth too often to go on
};

class EventListener {
 public:
  virtual ~EventListener() = default;
  virtual void on_event(const Transition& transition) = 0;
};

/// Each event function has an interval in the rows, and leaving it is the event.
class Events {
 public:
  Events(const CompiledSystem& system, const Column& column, const Trajectory& trajectory,
         const Breakpoints& breakpoints, EventListener& listener)
      : system_(system),
        column_(column),
        breakpoints_(breakpoints),
        listener_(listener),
        locator_(system, column, trajectory) {}

  void reset();
  void set_longest_step(double step);
  /// After a null step, moves each interval to where its function is. Returns whether a comparison
  /// or a bound on a lagged time has changed, so that the rates are out of date.
  bool align();
  /// The states have jumped, so an event that has just fired may no longer be on its threshold.
  void note_jump();

  enum class Finding {
    none,
    at_end,  ///< if the attempt is accepted, fire_pending() must follow
    retry,   ///< an event has fired at its start, or stop() now lies within it
  };
  Finding review_attempt();
  /// After an attempt is judged.
  void fire_pending(bool accepted);

  /// The time of a crossing that the next steps must end on.
  [[nodiscard]] double stop() const { return stop_; }
  void clear_stop() { stop_ = infinity; }
  /// Has lagged times look out for breakpoints that were added after their last crossing.
  void notice_new_breakpoints();

  /// The comparison along whose threshold the solution slides.
  [[nodiscard]] const std::optional<std::size_t>& sliding() const { return sliding_; }
  void stop_sliding(bool holds);

 private:
  struct Crossing {
    std::size_t event;
    bool upward;
    double time;
  };
  struct State {
    double fired_at = -infinity;
    std::optional<double> value_before_jump;
    int quick_flips = 0;  ///< in a row, each too soon after the last to be told from it
  };

  [[nodiscard]] double& entry(std::size_t event, row::OfEvent which) const {
    return column_[system_.rows.event(event, which)];
  }
  [[nodiscard]] double threshold(std::size_t event, bool upward) const {
    return entry(event, upward ? row::event_high : row::event_low);
  }
  [[nodiscard]] double& control(std::size_t event, std::size_t which) const {
    return column_[system_.control_row(system_.events[event].control + which)];
  }
  /// The order of a breakpoint in the state that it reads.
  [[nodiscard]] Breakpoints::OrderFor order_for(std::size_t lagged_time) const;
  void place(std::size_t event, double value);
  void place_beside(std::size_t event, double threshold, bool above);
  [[nodiscard]] double precision_for(std::size_t event) const;
  std::vector<Crossing> find_crossings();
  void fire(const Crossing& crossing);
  void apply_step_limits();

  const CompiledSystem& system_;
  const Column& column_;
  const Breakpoints& breakpoints_;
  EventListener& listener_;
  EventLocator locator_;
  std::vector<State> states_;
  std::vector<Crossing> pending_;  ///< at the end of the attempt
  double stop_ = infinity;
  std::optional<std::size_t> sliding_;
};

}  // namespace refugia::solver
