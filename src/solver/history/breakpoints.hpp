// The times at which a solution is not smooth. A jump in the k-th derivative has order k, and comes
// back after each lag with order k + 1.
#pragma once

#include <cstddef>
#include <functional>
#include <limits>
#include <optional>
#include <span>
#include <vector>

namespace refugia::solver {

struct Breakpoint {
  double time;
  int order;                           ///< in the least smooth state
  std::optional<std::size_t> event{};  ///< that made it; with none, any state may have that order
};

class Breakpoints {
 public:
  /// Beyond this order a fifth-order step does not notice them.
  static constexpr int highest_order = 5;

  /// With `remember`, those that have passed are kept for lags that are not constant, and for
  /// integrals.
  void reset(std::span<const double> lags, bool remember);
  /// Notes one at or before `now`, and schedules its returns.
  void add(Breakpoint source, double now);
  [[nodiscard]] double next() const {
    return coming_.empty() ? std::numeric_limits<double>::infinity() : coming_.front().time;
  }
  /// Passes those that are due, giving their lowest order.
  std::optional<int> arrive(double now);

  /// Gives the order that a breakpoint has for a reader, who passes over those of highest_order.
  using OrderFor = std::function<int(const Breakpoint&)>;
  /// The remembered ones on either side of a time; an end is infinitely far.
  [[nodiscard]] Breakpoint before(double when, const OrderFor& order_of = &Breakpoint::order) const;
  [[nodiscard]] Breakpoint after(double when, const OrderFor& order_of = &Breakpoint::order) const;

 private:
  std::vector<double> lags_;
  std::vector<Breakpoint> coming_;  ///< a heap, earliest first
  std::vector<Breakpoint> passed_;  ///< in order of time
  int followed_order_ = highest_order;
  bool remember_ = false;
};

}  // namespace refugia::solver
