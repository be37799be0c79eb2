#include "analysis/classify/singular_end.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/classify/bounds.hpp"
#include "analysis/criteria/cycles.hpp"
#include "analysis/criteria/escape.hpp"
#include "analysis/criteria/general.hpp"

namespace refugia::analysis {
namespace {

// A population's rates per head, had it always had this logarithm.
SteadyRates::Flux flux_per_head(const Context& context, SteadyRates::Place place, std::size_t state,
                                double coordinate) {
  const double value = place.state[state] = std::exp(coordinate);
  const SteadyRates::Flux flux = context.steady_rates.flux(place, state);
  return {flux.gain / value, flux.loss / value};
}

// A lagged outflow cancels on a constant history, yet it can empty a population that swings.
bool can_reach_zero(const Context& context, const SteadyRates::Place& place, std::size_t state) {
  return context.steady_rates.has_outflow(place.parameters, place.time, state) ||
         context.steady_rates.can_run_out(place, state, 1);
}

bool limits_itself(const Context& context, const SteadyRates::Place& place, std::size_t state,
                   double peak) {
  const SteadyRates::Flux now = flux_per_head(context, place, state, std::log(place.state[state]));
  const double highest = std::min(peak, std::log(criteria::escape::enormous));
  return std::ranges::any_of(criteria::escape::trial_rises, [&](double rise) {
    const double later = flux_per_head(context, place, state, highest + rise).net();
    return !(later >= now.net() - criteria::accuracy::newton * now.gross());
  });
}

// The highest point of each window in which the state turned. A rise that is still going on counts
// only once it has set a record.
std::vector<double> peaks_of(const Series& windows, std::size_t state) {
  std::vector<double> peaks;
  for (std::size_t i = 0; i < windows.size(); ++i) {
    const Segment& seen = windows.at(i, state);
    const bool is_last_record =
        i + 1 == windows.size() && !peaks.empty() && seen.high > peaks.back();
    if (seen.high > seen.first && (seen.high > seen.last || is_last_record))
      peaks.push_back(seen.high);
  }
  return peaks;
}

// Peaks that near a bound, as on a heteroclinic cycle, rise by less and less.
bool rise_without_slowing(std::span<const double> peaks) {
  using namespace criteria::swings;
  if (peaks.size() < criteria::trend_windows) return peaks[1] - peaks[0] > least_single_rise;
  const std::span<const double> late = peaks.last(criteria::trend_windows);
  const double earlier = late[1] - late[0], later = late[2] - late[1];
  return late[2] == std::ranges::max(peaks) && earlier > least_rise &&
         later > least_rise_kept * earlier;
}

}  // namespace

bool describe_growing_swings(const Context& context, std::span<const double> parameters,
                             const Series& windows, bool broke_down, Fate& fate) {
  using namespace criteria::swings;
  const std::size_t count = context.dimension();
  bool extreme = broke_down;
  for (std::size_t i = 0; i < count; ++i)
    extreme |= context.is_population(i) && windows.over_last(1, i).range() > least_depth;
  if (!extreme || windows.size() < criteria::trend_windows) return false;

  SteadyRates::Place early{parameters, windows.latest(), std::vector<double>(count)};
  for (std::size_t i = 0; i < count; ++i)
    early.state[i] = value_of(context, i, windows.at(0, i).high);
  std::vector<std::size_t> swinging;
  for (std::size_t i = 0; i < count; ++i) {
    const std::vector<double> peaks = peaks_of(windows, i);
    const Segment seen = windows.over_last(criteria::trend_windows, i);
    const bool swings =
        peaks.size() > 1 && !(relative_range(context, i, seen) < criteria::cycle::wide_amplitude);
    if (!swings || context.symmetries.is_unread(i)) continue;
    if (!context.is_population(i) || !rise_without_slowing(peaks) ||
        limits_itself(context, early, i, peaks.back()) || can_reach_zero(context, early, i)) {
      return false;
    }
    swinging.push_back(i);
  }
  if (swinging.size() < fewest_populations) return false;
  fate.kind = Kind::unbounded;
  fate.reason = Reason::none;
  fate.clear_attractor_figures();
  std::ranges::fill(fate.states, StateFate{});
  for (const std::size_t i : swinging) fate.states[i] = escaping_from(1);
  return true;
}

void describe_singularity(const Context& context, const KnownEquilibria& known,
                          const Series* windows, const PresentState& now, Reason reason,
                          Fate& fate) {
  if (windows != nullptr &&
      describe_growing_swings(context, known.parameters, *windows, true, fate))
    return;
  fate.kind = Kind::failed;
  fate.reason = reason;
  const SteadyRates::Place place = present_place(known.parameters, now);
  for (std::size_t i = 0; i < context.dimension(); ++i) {
    if (!context.is_population(i) || now.states[i].value != 0 || known.absent[i]) continue;
    if (context.symmetries.is_unread(i) || !can_reach_zero(context, place, i)) continue;
    // What the others do afterwards is not defined, but the loss is certain.
    fate.kind = Kind::undecided;
    fate.states[i] = dying_at(missing);
  }
}

}  // namespace refugia::analysis
