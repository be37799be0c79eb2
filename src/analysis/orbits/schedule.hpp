// When a member is next examined.
#pragma once

#include "analysis/classify/classifier.hpp"
#include "solver/lane.hpp"

namespace refugia::analysis {

/// `t_end` is the member's horizon as it now stands.
class Schedule {
 public:
  [[nodiscard]] double next_check() const { return next_check_; }

  /// For when the member should have reached a stable equilibrium, or at once if there is none.
  void begin(const solver::Lane& lane, const ClassifierState& state, double t_end);
  /// A weak root would put the first check beyond all the steps that the member may take.
  void limit_by_first_step(double step);
  /// Returns false, and sets no check, if it is time to record the orbit instead.
  bool await_arrival(const solver::Lane& lane, const ClassifierState& state, double t_end);
  void await_window(const solver::Lane& lane, double t_end);
  /// For a member that goes on in another lane.
  void await_tangent(double time, double t_end);
  void await_stillness(double time, const Context& context, const ClassifierState& state);
  void rest(double time);

 private:
  double next_check_ = 0;
};

}  // namespace refugia::analysis
