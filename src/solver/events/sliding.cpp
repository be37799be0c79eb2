#include "solver/events/sliding.hpp"

#include <algorithm>
#include <cmath>

namespace refugia::solver {

// By a central difference along those rates.
double SlidingField::approach(double time, std::span<const double> states, bool holds) {
  const std::size_t size = states.size();
  std::vector<double>& rates = rates_[holds ? 1 : 0];
  const std::span<const double> here = sides_.evaluate_branch(time, states, event_, holds);
  rates.assign(here.begin(), here.begin() + size);
  double fastest = 0;
  for (std::size_t i = 0; i < size; ++i) {
    fastest = std::max(fastest, std::abs(rates[i]) / (std::abs(states[i]) + 1e-3));
  }
  const double interval = 1e-4 / (fastest + 1e-3);
  displaced_.resize(size);
  double change = 0;
  for (const double sign : {1, -1}) {
    for (std::size_t i = 0; i < size; ++i) displaced_[i] = states[i] + sign * interval * rates[i];
    const auto there = sides_.evaluate_branch(time + sign * interval, displaced_, event_, holds);
    change += sign * there[size + event_] / interval;
  }
  return change;
}

std::span<const double> SlidingField::evaluate(double time, std::span<const double> states,
                                               bool /*at_step_end*/) {
  const double from_below = approach(time, states, false),
               from_above = approach(time, states, true);
  const bool held = from_below > 0 && from_above < 0;
  share_ = held ? from_below / (from_below - from_above) : from_above >= 0 ? 1 : 0;
  const std::span<const double> here = sides_.evaluate_branch(time, states, event_, true);
  results_.assign(here.begin(), here.end());
  for (std::size_t i = 0; i < states.size(); ++i) {
    results_[i] = rates_[0][i] + share_ * (rates_[1][i] - rates_[0][i]);
  }
  return results_;
}

std::optional<bool> SlidingField::departure(double time, std::span<const double> states) {
  evaluate(time, states, false);
  return share_ == 0 || share_ == 1 ? std::optional(share_ == 1) : std::nullopt;
}

}  // namespace refugia::solver
