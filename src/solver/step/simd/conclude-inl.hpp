// Accepts or rejects attempts, chooses the next steps, and finds the lanes that need attention.
// Included once for each instruction set.
#if defined(REFUGIA_SIMD_CONCLUDE) == defined(HWY_TARGET_TOGGLE)
#ifdef REFUGIA_SIMD_CONCLUDE
#undef REFUGIA_SIMD_CONCLUDE
#else
#define REFUGIA_SIMD_CONCLUDE
#endif

#include "solver/step/simd/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace refugia::solver::HWY_NAMESPACE {

// The controller needs only a rough power. The bits of a double, read as a number, are its
// logarithm to within 0.09.
HWY_INLINE V rough_log2(V x) {
  const hn::RebindToUnsigned<Reals> du;
  const V fraction = hn::Or(hn::BitCast(d, hn::ShiftRight<12>(hn::BitCast(du, x))), all(1));
  return hn::MulSub(fraction, all(4096), all(4096 + 1023));
}

HWY_INLINE V rough_exp2(V x) {
  const V fraction = hn::MulAdd(x, all(1. / 4096), all(1 + 1023. / 4096));
  return hn::BitCast(d, hn::ShiftLeft<12>(hn::BitCast(di, fraction)));
}

/// Proportional-integral control, which keeps steps steady where stability limits them.
HWY_INLINE void control_step(Strip rows, M judged, M accepted) {
  constexpr double log_safety = -0.18, proportional = 0.17, integral = 0.04;
  constexpr double log_least_growth = -2.3, log_most_growth = 2.5, least_log_error = -13;
  const V log_error = rough_log2(rows[row::error]);
  const V memory = hn::IfThenElseZero(accepted, rows[row::previous_log_error]);
  V log_growth = hn::MulAdd(all(integral), memory, all(log_safety));
  log_growth = hn::NegMulAdd(all(proportional), log_error, log_growth);
  log_growth = hn::Min(hn::Max(log_growth, all(log_least_growth)), all(log_most_growth));
  const V wanted = rows[row::step] * rough_exp2(log_growth);
  // A step that a stop cut short says nothing against the longer one.
  const M cut_short = hn::And(accepted, rows[row::step_end] == rows[row::stop]);
  rows.set_where(judged, row::wanted_step,
                 hn::Max(wanted, hn::IfThenElseZero(cut_short, rows[row::wanted_step])));
  rows.set_where(accepted, row::previous_log_error, hn::Max(log_error, all(least_log_error)));
}

/// Event functions are evaluated only at the ends of steps, so one must not pass a threshold and
/// come back. The next step goes at most half as far again as a straight line to the threshold.
HWY_INLINE void limit_approach(const CompiledSystem& system, Strip rows, M accepted) {
  const V step = rows[row::step], time = rows[row::time], zero = hn::Zero(d);
  V least = rows[row::step_ceiling];
  const V usual_step = hn::Min(hn::Min(rows[row::wanted_step], least), all(1000) * step);
  for (std::size_t i = 0; i < system.rows.events; ++i) {
    const Strip event = rows.from(system.rows.event(i, 0));
    const V value = event[row::event_value], change = value - event[row::event_start_value];
    const V ahead = hn::IfThenElse(change > zero, event[row::event_high], event[row::event_low]);
    const V steps_away = (ahead - value) / change;
    const V precision =
        all(system.events[i].precision) * usual_step + all(2 * time_resolution) * time;
    const V limit = hn::IfThenElse(
        steps_away >= zero, all(1.5) * step * steps_away + all(4) * precision, all(infinity));
    event.set_where(accepted, row::event_start_value, value);
    event.set_where(accepted, row::event_step_limit, limit);
    least = hn::Min(least, limit);
  }
  rows.set_where(accepted, row::longest_step, hn::Max(least, all(1e3 * time_resolution) * time));
}

/// The value at the turning point of a quartic whose slope changes sign in [0, 1].
HWY_NOINLINE V turning_value(Strip state, V first_slope, V last_slope) {
  const V a1 = first_slope, a2 = state[row::dense + 2], a3 = state[row::dense + 3];
  const V a4 = state[row::dense + 4], b1 = a2 + a2, b2 = all(3) * a3, b3 = all(4) * a4;
  V u = first_slope / (first_slope - last_slope);
  for (int iteration = 0; iteration < 2; ++iteration) {
    const V slope = hn::MulAdd(hn::MulAdd(hn::MulAdd(b3, u, b2), u, b1), u, a1);
    const V bend = hn::MulAdd(hn::MulAdd(all(3) * b3, u, b2 + b2), u, b1);
    u = u - slope / bend;
    u = hn::IfThenElseZero(u > hn::Zero(d), hn::Min(u, all(1)));
  }
  const V inner = hn::MulAdd(hn::MulAdd(hn::MulAdd(a4, u, a3), u, a2), u, a1);
  return hn::MulAdd(inner, u, state[row::dense]);
}

HWY_INLINE void extend(Strip state, V step, M gathering) {
  const V after = state[row::stage_value];
  V mean = state[row::dense];
  for (int i = 1; i < 5; ++i) mean = hn::MulAdd(state[row::dense + i], all(1. / (i + 1)), mean);
  state.set_where(gathering, row::area, hn::MulAdd(step, mean, state[row::area]));

  V low = hn::Min(state[row::least], after), high = hn::Max(state[row::greatest], after);
  const V first_slope = state[row::dense + 1], last_slope = step * state[row::final_rate];
  const M turns = hn::And(gathering, hn::Xor(first_slope > hn::Zero(d), last_slope > hn::Zero(d)));
  if (any(turns)) {
    const V turning = hn::IfThenElse(turns, turning_value(state, first_slope, last_slope), after);
    low = hn::Min(low, turning), high = hn::Max(high, turning);
  }
  state.set_where(gathering, row::least, low);
  state.set_where(gathering, row::greatest, high);
}

/// Writes the step after the newest piece. Returns the lanes whose history is nearly full.
HWY_INLINE M record_step(const Lanes& lanes, Strip rows, M judged, M accepted, M held) {
  const CompiledSystem& system = *lanes.system;
  const VI mask = rows.integer(row::ring_mask), newest = rows.integer(row::newest);
  const VI next = newest + hn::Set(di, sizeof(Piece));
  const VI spare = hn::Set(di, reinterpret_cast<std::intptr_t>(lanes.spare + 1));
  Pieces pieces;
  pieces.field[0] = rows[row::step_start];
  pieces.field[1] = rows[row::step_end];
  pieces.field[2] = all(1) / rows[row::step];
  for (std::size_t ring = 0; ring < system.rows.rings; ++ring) {
    const Strip state = rows.from(RowMap::state(system.ring_states[ring], 0));
    for (std::size_t i = 0; i < 5; ++i) pieces.field[3 + i] = state[row::dense + i];
    const VI address = rows.integer(system.rows.ring_address(ring)) + hn::And(next, mask);
    store_pieces(pieces, choose(hn::Or(accepted, held), address, spare));
    if (!system.unbounded_lag) continue;
    // Such a ring is too long for the caches.
    const Addresses soon(rows.integer(system.rows.ring_address(ring)) +
                         hn::And(next + hn::Set(di, 2 * sizeof(Piece)), mask));
    for (std::size_t i = 0; i < vector_size; ++i) __builtin_prefetch(soon[i], 1);
  }
  const VI now_newest = choose(accepted, next, newest);
  rows.set_integer(row::newest, now_newest);
  rows.set_integer(row::newest_readable,
                   choose(judged, now_newest, rows.integer(row::newest_readable)));

  // The pieces that this step read stay whole until the next step has been written.
  const VI needed_from = next + hn::Set(di, 2 * sizeof(Piece)) - mask;
  auto full = rows.integer(row::oldest_wanted) < needed_from;
  for (std::size_t delay = 0; delay < system.rows.delays; ++delay) {
    const VI cursor = rows.integer(RowMap::cursor(delay));
    full = hn::Or(full, cursor < needed_from);
    rows.set_integer(RowMap::cursor(delay),
                     choose(accepted, rows.integer(RowMap::next_cursor(delay)), cursor));
  }
  return hn::RebindMask(d, full);
}

HWY_INLINE LaneMask conclude_step(const Lanes& lanes, std::size_t first, LaneMask judged_lanes,
                                  LaneMask held_lanes) {
  const CompiledSystem& system = *lanes.system;
  const Strip rows(lanes, first);
  const M judged = mask_of(judged_lanes), held = mask_of(held_lanes);
  const M accepted = hn::And(judged, rows[row::error] <= all(1));
  if (system.limits_approach() && system.rows.events > 0) limit_approach(system, rows, accepted);
  control_step(rows, judged, accepted);

  const V end = rows[row::step_end];
  rows.set_where(accepted, row::time, end);
  M happened = end >= hn::Min(rows[row::alarm], rows[row::stop]);
  if (system.rows.rings > 0) {
    happened = hn::Or(happened, record_step(lanes, rows, judged, accepted, held));
  }
  if (const LaneMask tracking = (lanes.recording_extrema >> first) & whole_vector; tracking != 0) {
    for (std::size_t i = 0; i < system.dimension; ++i) {
      const Strip state = rows.from(RowMap::state(i, 0));
      extend(state, rows[row::step], hn::And(accepted, mask_of(tracking)));
      const V level = state[row::section];
      happened =
          hn::Or(happened, hn::And(state[row::value] < level, state[row::stage_value] >= level));
    }
  }
  for (std::size_t i = 0, count = system.rows.states; i < count; ++i) {
    const Strip state = rows.from(RowMap::state(i, 0));
    const V after = state[row::stage_value];
    happened = hn::Or(happened, hn::Or(after<state[row::band_low], after> state[row::band_high]));
    state.set_where(accepted, row::value, after);
    state.set_where(accepted, row::rate, state[row::final_rate]);
  }

  const V countdown = rows[row::countdown] - hn::IfThenElseZero(hn::Or(judged, held), all(1));
  rows.set(row::countdown, countdown);
  const M stalled = rows[row::wanted_step] < hn::MulAdd(end, all(time_resolution), all(least_step));
  const M check_due = hn::And(hn::Or(judged, held), countdown <= hn::Zero(d));
  return bits_of(hn::Or(hn::Or(hn::And(accepted, happened), hn::And(judged, stalled)), check_due));
}

}  // namespace refugia::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
