// Reads the lagged values of all of a step's stages from the history.
// Included once for each instruction set.
#if defined(REFUGIA_SIMD_TAPS) == defined(HWY_TARGET_TOGGLE)
#ifdef REFUGIA_SIMD_TAPS
#undef REFUGIA_SIMD_TAPS
#else
#define REFUGIA_SIMD_TAPS
#endif

#include "solver/simd/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace refugia::solver::HWY_NAMESPACE {

namespace dp = dormand_prince;

/// The stage times of a vector's steps.
struct StageTimes {
  V at[dp::times];

  HWY_INLINE explicit StageTimes(Strip rows) {
    for (int i = 0; i + 1 < dp::times; ++i) {
      at[i] = hn::MulAdd(all(dp::c[i + 1]), rows[row::step], rows[row::step_start]);
    }
    at[dp::times - 1] = rows[row::step_end];
  }
};

/// Walks forward from `cursor`, each piece overwriting the values at the times after its beginning.
/// A step spans two or three pieces, so this is cheaper than a search for each stage. Returns the
/// position of the piece that holds the last time.
template <bool beyond_newest>
HWY_INLINE VI walk(Strip rows, VI ring, VI cursor, const V (&when)[dp::times], V margin,
                   V (&value)[dp::times]) {
  const VI mask = rows.integer(row::ring_mask), last = rows.integer(row::newest_readable);
  const auto evaluate = [&](const Pieces& pieces, V since) HWY_ATTR {
    const V u = since * pieces.per_length();
    return pieces.at(beyond_newest ? hn::Min(u, all(Piece::farthest)) : u);
  };
  Pieces pieces = load_pieces(ring + hn::And(cursor, mask));
  for (int i = 0; i < dp::times; ++i) value[i] = evaluate(pieces, when[i] - pieces.begin());
  VI reached = cursor;
  while (true) {
    const M has_next = hn::RebindMask(d, cursor < last);
    const M wants_next = hn::And(has_next, when[dp::times - 1] - pieces.end() > margin);
    if (!any(wants_next)) return reached;
    cursor = choose(has_next, cursor + hn::Set(di, sizeof(Piece)), cursor);
    reached = choose(wants_next, cursor, reached);
    pieces = load_pieces(ring + hn::And(cursor, mask));
    for (int i = 0; i < dp::times; ++i) {
      const V since = when[i] - pieces.begin();
      value[i] = hn::IfThenElse(since > margin, evaluate(pieces, since), value[i]);
    }
  }
}

HWY_INLINE M overlaps(Strip rows, V lag) {
  const V margin = all(side_margin) * (rows[row::step_end] + lag);
  return hn::Or(rows[row::step] > lag + margin, lag == hn::Zero(d));
}

/// Where a step is longer than a lag, the lagged value is the stage's own value plus an offset from
/// the best guess at the step. As the lag shrinks, that becomes the method for the ODE exactly.
HWY_NOINLINE void read_overlapping_tap(Strip rows, Strip own, VI ring, std::size_t tap, V margin) {
  const StageTimes times(rows);
  V when[dp::times], lagged[dp::times], present[dp::times];
  for (int i = 0; i < dp::times; ++i) when[i] = times.at[i] - own[row::lag];
  const VI cursor = rows.integer(RowMap::cursor(tap));
  const VI reached = walk<true>(rows, ring, cursor, when, margin, lagged);
  rows.set_integer(RowMap::next_cursor(tap), reached);
  walk<true>(rows, ring, rows.integer(row::newest), times.at, margin, present);
  const M no_lag = own[row::lag] == hn::Zero(d);
  for (int i = 0; i < dp::times; ++i) {
    own.set(row::lagged + i, lagged[i]);
    own.set(row::offset + i, hn::IfThenZeroElse(no_lag, lagged[i] - present[i]));
  }
}

/// Returns the lanes in which the step is longer than some lag.
HWY_INLINE LaneMask read_taps(const CompiledSystem& system, Strip rows, M busy) {
  const StageTimes times(rows);
  const V side =
      hn::IfThenElse(rows[row::step] == hn::Zero(d), all(-side_margin), all(side_margin));
  LaneMask overlapping = 0;
  for (std::size_t tap = 0; tap < system.taps.size(); ++tap) {
    const Strip own = rows.from(system.rows.tap(tap, 0));
    const VI ring = rows.integer(system.rows.ring_address(system.taps[tap].ring));
    const V lag = own[row::lag], margin = side * (rows[row::step_end] + lag);
    const LaneMask overlap = bits_of(hn::And(busy, overlaps(rows, lag)));
    if (HWY_UNLIKELY(overlap != 0)) {
      overlapping |= overlap;
      read_overlapping_tap(rows, own, ring, tap, margin);
      continue;
    }
    V when[dp::times], lagged[dp::times];
    for (int i = 0; i < dp::times; ++i) when[i] = times.at[i] - lag;
    const VI cursor = rows.integer(RowMap::cursor(tap));
    rows.set_integer(RowMap::next_cursor(tap),
                     walk<false>(rows, ring, cursor, when, margin, lagged));
    for (int i = 0; i < dp::times; ++i) own.set(row::lagged + i, lagged[i]);
  }
  return overlapping;
}

HWY_NOINLINE void add_offsets(const Lanes& lanes, LaneMask overlapping, int time) {
  const CompiledSystem& system = *lanes.system;
  for (std::size_t first = 0; first < lane_count; first += vector_size) {
    if (((overlapping >> first) & whole_vector) == 0) continue;
    const Strip rows(lanes, first);
    for (std::size_t tap = 0; tap < system.taps.size(); ++tap) {
      const Strip own = rows.from(system.rows.tap(tap, 0));
      const std::size_t state = system.taps[tap].state;
      V lagged = rows[RowMap::state(state, row::stage_value)] + own[row::offset + time];
      if (system.states[state].population) lagged = hn::Max(lagged, hn::Zero(d));
      own.set_where(overlaps(rows, own[row::lag]), row::lagged + time, lagged);
    }
  }
}

}  // namespace refugia::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
