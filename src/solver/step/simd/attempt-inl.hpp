// One Dormand-Prince step in every lane, up to its error estimate.
// Included once for each instruction set.
#if defined(REFUGIA_SIMD_ATTEMPT) == defined(HWY_TARGET_TOGGLE)
#ifdef REFUGIA_SIMD_ATTEMPT
#undef REFUGIA_SIMD_ATTEMPT
#else
#define REFUGIA_SIMD_ATTEMPT
#endif

#include <limits>

#include "solver/step/simd/delays-inl.hpp"
#include "solver/step/simd/extended-inl.hpp"
#include "solver/step/simd/interpreter-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace refugia::solver::HWY_NAMESPACE {

HWY_INLINE void plan_step(Strip rows) {
  const V start = rows[row::time], lag = rows[row::shortest_lag];
  V step = hn::Min(rows[row::wanted_step], rows[row::longest_step]);
  const M cut = hn::Or(step <= all(lags_worth_overlap) * lag, start < rows[row::overlap_from]);
  step = hn::IfThenElse(cut, hn::Min(step, lag), step);
  const V end = hn::Min(start + step, rows[row::stop]);
  rows.set(row::step_start, start);
  rows.set(row::step_end, end);
  rows.set(row::step, end - start);
}

template <int count>
HWY_INLINE V weighted_rates(Strip state, const double* weights) {
  V sum = all(weights[0]) * state[row::rate];
  for (int i = 1; i < count; ++i) {
    if (weights[i] != 0) sum = hn::MulAdd(all(weights[i]), state[row::rate + i], sum);
  }
  return sum;
}

template <int stage>
HWY_INLINE void combine_rates(const CompiledSystem& system, Strip start, std::size_t used) {
  for (std::size_t i = 0, count = system.rows.states; i < count; ++i) {
    const V floor = all(system.states[i].population ? 0 : -std::numeric_limits<double>::infinity());
    for (std::size_t first = 0; first < used; first += vector_size) {
      const Strip rows = start.shifted(first), state = rows.from(RowMap::state(i, 0));
      const V sum = weighted_rates<stage>(state, dp::a[stage]);
      const V value = hn::MulAdd(rows[row::step], sum, state[row::value]);
      state.set(row::stage_value, hn::IfThenElse(value < floor, floor, value));
    }
  }
}

template <int stage>
HWY_INLINE void run_stage(Lanes& lanes, std::size_t used, LaneMask overlapping,
                          LaneMask by_members) {
  const CompiledSystem& system = *lanes.system;
  const Strip start(lanes, 0);
  for (std::size_t first = 0; system.reads_time && first < used; first += vector_size) {
    const Strip rows = start.shifted(first);
    rows.set(row::stage_time, StageTimes(rows).at[dp::time_of(stage)]);
  }
  lanes.at_end_time = dp::c[stage] == 1;
  lanes.at_step_end = stage == dp::stages - 1;
  lanes.same_inputs = lanes.at_step_end && overlapping == 0;
  const bool interpreted = lanes.machine_stages == nullptr;
  if (interpreted || (overlapping | lanes.extended) != 0) combine_rates<stage>(system, start, used);
  if (overlapping != 0) add_offsets(lanes, overlapping, dp::time_of(stage));
  const LaneMask plain = lanes.busy & ~lanes.extended;
  if (interpreted) {
    if (plain != 0) execute(lanes, system.stage_programs[stage], plain);
  } else if (plain != 0) {
    for (const MachineStages::Segment& segment : lanes.machine_stages->stage(stage)) {
      segment.routine(start.reals, used);
      if (!segment.interpreted.empty()) execute(lanes, segment.interpreted, plain);
    }
  }
  if (HWY_LIKELY(lanes.extended == 0)) return;
  if (by_members != 0) lanes.fallback->evaluate_stage(stage, by_members);
  if (by_members != lanes.extended) run_extended_stage(lanes, stage, lanes.extended & ~by_members);
}

/// A population that would go below 0 has its step rejected; one that is at 0 stays there.
/// Adds to `held` the lanes in which that is against its rate.
HWY_NOINLINE V hold_at_zero(Strip state, V error, LaneMask& held) {
  const V zero = hn::Zero(d);
  const M emptied = state[row::stage_value] == zero;
  const M empty = hn::And(emptied, state[row::value] == zero);
  for (std::size_t i = 1; i < 5; ++i) state.set_where(empty, row::dense + i, zero);

  const M pressed = hn::Min(state[row::rate], state[row::final_rate]) < zero;
  held |= bits_of(hn::And(state[row::value] == zero, pressed));
  error = hn::IfThenElse(emptied, all(halving_error), error);
  return hn::IfThenZeroElse(hn::And(empty, hn::IsFinite(state[row::final_rate])), error);
}

/// Writes one state's dense output, and returns its error in units of the tolerance.
HWY_INLINE V assess_state(Strip rows, std::size_t i, const StateTraits& traits, M busy,
                          LaneMask& held) {
  const Strip state = rows.from(RowMap::state(i, 0));
  const V step = rows[row::step], before = state[row::value], after = state[row::stage_value];
  V size = traits.population ? after : hn::Max(hn::Abs(before), hn::Abs(after));
  if (traits.companion) size = size + rows[RowMap::state(*traits.companion, row::value)];
  const V tolerance = hn::MulAdd(all(traits.rtol), size, state[row::absolute_tolerance]);
  const V error = hn::Abs(step * weighted_rates<dp::stages>(state, dp::error)) / tolerance;

  const V quartic = step * weighted_rates<dp::stages>(state, dp::dense);
  const V rise = after - before, linear = step * state[row::rate], bend = linear - rise;
  const V twist = hn::NegMulAdd(step, state[row::final_rate], rise - bend) + quartic;
  state.set(row::dense, before);
  state.set(row::dense + 1, linear);
  state.set(row::dense + 2, twist - bend);
  state.set(row::dense + 3, hn::Neg(twist + quartic));
  state.set(row::dense + 4, quartic);
  if (traits.population &&
      HWY_UNLIKELY(any(hn::And(busy, hn::Min(before, after) == hn::Zero(d))))) {
    return hold_at_zero(state, error, held);
  }
  return error;
}

/// Returns the lanes that crossed the threshold of an event, held a population at 0, or read their
/// own step through a lag that varies.
HWY_INLINE LaneMask assess(const CompiledSystem& system, Strip rows, M busy) {
  LaneMask flagged = 0;
  V worst = hn::Zero(d), sum = worst;  // Max drops a NaN, which the sum keeps
  for (std::size_t i = 0, count = system.rows.states; i < count; ++i) {
    const V error = assess_state(rows, i, system.states[i], busy, flagged);
    worst = hn::Max(worst, error);
    sum = sum + error;
  }
  rows.set(row::error, hn::IfThenElse(sum < all(not_finite_error), worst, all(not_finite_error)));
  for (std::size_t i = 0; i < system.rows.events; ++i) {
    const Strip event = rows.from(system.rows.event(i, 0));
    const V value = event[row::event_value];
    flagged |= bits_of(hn::Or(value<event[row::event_low], value> event[row::event_high]));
  }
  if (system.has_variable_lags) flagged |= bits_of(rows[row::own_step_weight] > hn::Zero(d));
  // Beside switches, ShortLags also counts the steps that pass a lag by rounding alone.
  if (system.has_comparison) flagged |= bits_of(rows[row::step] > rows[row::shortest_lag]);
  return flagged;
}

LaneMask attempt(Lanes& lanes) {
  const CompiledSystem& system = *lanes.system;
  const Strip start(lanes, 0);
  const std::size_t used = std::bit_width(lanes.busy);
  for (std::size_t first = 0; first < used; first += vector_size) plan_step(start.shifted(first));
  LaneMask overlapping = 0;
  for (std::size_t delay = 0; delay < system.delays.size(); ++delay)
    overlapping |= read_delay(lanes, delay, used);
  const LaneMask in_vectors = lanes.extended != 0 ? lanes.fallback->load_exponents() : 0;
  const LaneMask by_members = lanes.left_to_members = lanes.extended & ~in_vectors;
  run_stage<1>(lanes, used, overlapping, by_members);
  run_stage<2>(lanes, used, overlapping, by_members);
  run_stage<3>(lanes, used, overlapping, by_members);
  run_stage<4>(lanes, used, overlapping, by_members);
  run_stage<5>(lanes, used, overlapping, by_members);
  run_stage<6>(lanes, used, overlapping, by_members);
  LaneMask flagged = in_vectors != 0 ? find_swamped(lanes, in_vectors) : 0;
  for (std::size_t first = 0; first < used; first += vector_size) {
    flagged |= assess(system, start.shifted(first), mask_of(lanes.busy >> first)) << first;
  }
  return (overlapping | flagged | lanes.left_to_members) & lanes.busy;
}

}  // namespace refugia::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
