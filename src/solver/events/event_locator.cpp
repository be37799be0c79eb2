#include "solver/events/event_locator.hpp"

#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>

#include "solver/history/past_views.hpp"

namespace refugia::solver {

// `convert` turns a state and its value into a Number, and `evaluate` takes states, inputs,
// results.
template <class Number, class Convert, class Evaluate>
Number EventLocator::value_with(std::size_t event, double when, std::vector<Number>& scratch,
                                const Convert& convert, const Evaluate& evaluate) const {
  const std::size_t delays = system_.delays.size();
  scratch.resize(system_.dimension + delays + system_.control_count + 1);
  const std::span states = std::span(scratch).first(system_.dimension);
  const std::span inputs =
      std::span(scratch).subspan(states.size(), delays + system_.control_count);
  const std::span results = std::span(scratch).last(1);
  for (const std::size_t i : system_.event_functions[event].states)
    states[i] = convert(i, trajectory_.value(i, when));
  for (const std::size_t i : system_.event_functions[event].delays) {
    const double lag = column_[system_.rows.delay(i, row::lag)];
    const std::size_t state = system_.delays[i].state;
    inputs[i] =
        convert(state, trajectory_.value(state, when - lag + trajectory_.inward_margin(when, lag)));
  }
  for (std::size_t i = 0; i < system_.control_count; ++i) {
    inputs[delays + i] = column_[system_.control_row(i)];
  }
  evaluate(states, inputs, results);
  return results[0];
}

double EventLocator::value_at(std::size_t event, double when) {
  const formula::Evaluator& function = system_.event_functions[event].value;
  if (trajectory_.is_extended()) {
    const ExactPast past(system_, trajectory_);
    const auto exact = [](std::size_t /*state*/, Shifted value) { return value.exact(); };
    const auto evaluate = [&](auto states, auto inputs, auto results) {
      function.extended(past.arguments(when, states, inputs), results);
    };
    return value_with(event, when, exact_scratch_, exact, evaluate).to_signed_double();
  }
  const StoredPast past(trajectory_);
  const auto stored = [&](std::size_t state, Shifted value) {
    return value.with_shift(trajectory_.shift(state));
  };
  return value_with(event, when, scratch_, stored, [&](auto states, auto inputs, auto results) {
    function({trajectory_.parameters(), states, when, &past, inputs}, results);
  });
}

double EventLocator::locate(std::size_t event, double threshold, bool upward, double precision) {
  const auto room = [&](double when) {
    const double above = value_at(event, when) - threshold;
    return std::isnan(above) ? -1 : upward ? -above : above;
  };
  const double start = column_[row::step_start];
  double from = start, to = column_[row::step_end];
  double room_from = room(from), room_to = room(to);
  if (room_to >= 0) return to;
  // A step that starts on the threshold may first move away from it, and cross it only later.
  while (from == start && room_from <= -1e-6 * room_to) {
    if (to - start <= precision) return start;
    const double nearer = start + (to - start) / 4, room_nearer = room(nearer);
    if (room_nearer >= 0) {
      from = nearer, room_from = room_nearer;
    } else {
      to = nearer, room_to = room_nearer;
    }
  }
  boost::uintmax_t most_evaluations = 60;
  const auto close = [&](double a, double b) { return std::abs(b - a) <= precision / 4; };
  return boost::math::tools::toms748_solve(room, from, to, room_from, room_to, close,
                                           most_evaluations)
      .second;
}

}  // namespace refugia::solver
