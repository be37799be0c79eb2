#include "solver/history/initial_past.hpp"

#include <algorithm>
#include <cmath>

#include "solver/history/history_fit.hpp"

namespace refugia::solver {

bool find_start_values(const CompiledSystem& system, std::span<const double> parameters,
                       const model::InitialHistory& given, std::vector<double>& values) {
  values.assign(system.dimension, 0);
  const InitialPast past(system, given, values);
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = past.value(i, 0);
  bool valid = true;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (const auto& formula = system.initial[i]; formula && past.is_derived(i)) {
      values[i] = (*formula)({parameters, values, 0, &past});
    }
    valid = valid && std::isfinite(values[i]) && (values[i] >= 0 || !system.states[i].population);
  }
  return valid;
}

double InitialPast::longest_variable_lag(std::span<const double> parameters) const {
  std::vector<double> times(system_.variable_times.size());
  system_.variable_times({parameters, start_values_, 0, this}, times);
  double longest = 0;
  for (const double when : times) {
    if (std::isfinite(when)) longest = std::max(longest, -when);
  }
  return longest;
}

bool InitialPast::record(double longest_lag, History& history, Breakpoints& breakpoints) const {
  const auto states = std::span(system_.ring_states).first(system_.own_rings);
  const auto append_start_values = [&](double begin, double end) {
    const std::int64_t index = history.append(begin, end);
    for (std::size_t ring = 0; ring < states.size(); ++ring) {
      history.at(ring, index).a[0] = start_values_[states[ring]];
    }
  };
  bool continuous = true;
  if (std::ranges::all_of(states, [&](auto i) { return given_.is_constant(i); })) {
    // Several tangents are independent only if they have enough pieces to differ on.
    const double pieces = 1 + 2 * system_.tangents;
    for (int i = static_cast<int>(pieces); i > 0; --i) {
      append_start_values(-longest_lag * (i / pieces), -longest_lag * ((i - 1) / pieces));
    }
  } else {
    if (!fit_history(system_, *this, longest_lag, history, breakpoints)) return false;
    append_start_values(0, 0);
    continuous = std::ranges::all_of(states, [&](std::size_t i) {
      return std::abs(value(i, -1e-300) - start_values_[i]) <= 1e-290;
    });
  }
  breakpoints.add({0, continuous ? 1 : 0}, 0);
  return true;
}

}  // namespace refugia::solver
