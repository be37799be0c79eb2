// Finds the times at which one state rises through a level.
#pragma once

#include <cstddef>
#include <optional>

namespace refugia::solver {

struct Column;
class Trajectory;

/// It works only while Extrema are being recorded.
class PoincareSection {
 public:
  PoincareSection(const Column& column, const Trajectory& trajectory)
      : column_(column), trajectory_(trajectory) {}

  /// The observer is called after each step in which the state rises through this coordinate.
  void set(std::size_t state, double coordinate);
  void clear();
  /// The time at which the last step did so.
  [[nodiscard]] std::optional<double> crossing() const { return crossing_; }

  // For the member.
  void reset(std::size_t state_count);
  /// After a change of shift.
  void refresh();
  /// After each attempt that needs attention.
  void find_crossing(bool accepted);

 private:
  const Column& column_;
  const Trajectory& trajectory_;
  std::optional<std::size_t> state_;
  double coordinate_ = 0;
  std::optional<double> crossing_;
};

}  // namespace refugia::solver
