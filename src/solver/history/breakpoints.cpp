#include "solver/history/breakpoints.hpp"

#include <algorithm>
#include <cmath>

#include "solver/rows.hpp"

namespace refugia::solver {
namespace {

constexpr auto comes_later = [](const Breakpoint& a, const Breakpoint& b) {
  return a.time > b.time;
};

// The first time in the range at which the reader notices one, with the lowest order there.
template <class Iterator>
Breakpoint first_noticed(Iterator next, Iterator end, const Breakpoints::OrderFor& order_of,
                         double otherwise) {
  Breakpoint found{otherwise, Breakpoints::highest_order};
  for (; next != end && (found.time == otherwise || next->time == found.time); ++next) {
    if (const int order = order_of(*next); order < found.order) found = {next->time, order};
  }
  return found;
}

}  // namespace

void Breakpoints::reset(std::span<const double> lags, bool remember) {
  remember_ = remember;
  coming_.clear();
  passed_.clear();
  lags_.clear();
  for (const double lag : lags) {
    if (lag > 0) lags_.push_back(lag);
  }
  // Sums of many lags are too many to follow. Error control deals with the mild ones left out.
  constexpr double most_returns = 400;
  const double count = lags_.size();
  followed_order_ = 2;
  for (double sums = count; followed_order_ < highest_order; ++followed_order_) {
    sums *= (count + followed_order_ - 1) / followed_order_;
    if (sums > most_returns) break;
  }
}

void Breakpoints::add(Breakpoint source, double now) {
  if (source.order >= highest_order) return;
  if (remember_) {
    constexpr std::size_t most_remembered = 4096;
    if (passed_.size() == most_remembered) {
      passed_.erase(passed_.begin(), passed_.begin() + most_remembered / 2);
    }
    const auto first = std::ranges::lower_bound(passed_, source.time, {}, &Breakpoint::time);
    const auto end = std::ranges::upper_bound(passed_, source.time, {}, &Breakpoint::time);
    const auto place = std::ranges::find(first, end, source.event, &Breakpoint::event);
    if (place != end) {
      place->order = std::min(place->order, source.order);
    } else {
      passed_.insert(place, source);
    }
  }
  if (source.order >= followed_order_) return;
  for (const double lag : lags_) {
    if (source.time + lag <= now * (1 + time_resolution)) continue;
    coming_.push_back({source.time + lag, source.order + 1});
    std::ranges::push_heap(coming_, comes_later);
  }
}

std::optional<int> Breakpoints::arrive(double now) {
  std::optional<int> order;
  while (next() <= now * (1 + time_resolution)) {
    order = std::min(order.value_or(highest_order), coming_.front().order);
    std::ranges::pop_heap(coming_, comes_later);
    coming_.pop_back();
  }
  if (order) add({now, *order}, now);
  return order;
}

Breakpoint Breakpoints::before(double when, const OrderFor& order_of) const {
  const auto later = std::ranges::upper_bound(passed_, when, {}, &Breakpoint::time);
  return first_noticed(std::reverse_iterator(later), passed_.rend(), order_of, -infinity);
}

Breakpoint Breakpoints::after(double when, const OrderFor& order_of) const {
  const auto later = std::ranges::upper_bound(passed_, when, {}, &Breakpoint::time);
  return first_noticed(later, passed_.end(), order_of, infinity);
}

}  // namespace refugia::solver
