// Reads the lagged values of all of a step's stages from the history.
// Included once for each instruction set.
#if defined(REFUGIA_SIMD_TAPS) == defined(HWY_TARGET_TOGGLE)
#ifdef REFUGIA_SIMD_TAPS
#undef REFUGIA_SIMD_TAPS
#else
#define REFUGIA_SIMD_TAPS
#endif

#include <utility>

#include "solver/step/simd/vectors-inl.hpp"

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

HWY_INLINE M overlaps(Strip rows, V lag) {
  const V margin = all(side_margin) * (rows[row::step_end] + lag);
  return hn::Or(rows[row::step] > lag + margin, lag == hn::Zero(d));
}

HWY_INLINE VI after(VI cursor, VI last) {
  return hn::Min(cursor + hn::Set(di, sizeof(Piece)), last);
}

/// Walks forward through a ring, each piece overwriting the values at the times after its
/// beginning. A step spans two or three pieces, so this is cheaper than a search for each stage.
template <bool beyond_newest>
struct Walk {
  V when[dp::times], value[dp::times], margin;
  VI ring, mask, last, cursor;
  VI reached;             ///< the piece that holds the last time
  M entered, wants_next;  ///< the last time lies after the beginning, and the end, of this piece

  HWY_INLINE Walk(Strip rows, VI ring_address, V lag, VI from)
      : ring(ring_address),
        mask(rows.integer(row::ring_mask)),
        last(rows.integer(row::newest_readable)),
        cursor(from),
        reached(from) {
    const StageTimes times(rows);
    for (int i = 0; i < dp::times; ++i) when[i] = times.at[i] - lag;
    const M null_step = rows[row::step] == hn::Zero(d);
    margin = hn::IfThenElse(null_step, all(-side_margin), all(side_margin)) *
             (rows[row::step_end] + lag);
  }

  template <bool first>
  HWY_INLINE void read_piece(const Addresses& at) {
    const Pieces pieces = load_pieces(at);
    for (int i = 0; i < dp::times; ++i) {
      const V since = when[i] - pieces.begin(), u = since * pieces.per_length();
      const V here = pieces.at(beyond_newest ? hn::Min(u, all(Piece::farthest)) : u);
      entered = since > margin;
      value[i] = first ? here : hn::IfThenElse(entered, here, value[i]);
    }
    wants_next =
        hn::And(hn::RebindMask(d, cursor < last), when[dp::times - 1] - pieces.end() > margin);
  }

  // The next address does not wait for the piece before it.
  HWY_INLINE void read_next(const Addresses& at) {
    cursor = after(cursor, last);
    read_piece<false>(at);
    reached = choose(entered, cursor, reached);
  }
  HWY_INLINE void read_next() { read_next(Addresses(ring + hn::And(after(cursor, last), mask))); }

  HWY_INLINE void read_all() {
    read_piece<true>(Addresses(ring + hn::And(cursor, mask)));
    read_next();
    while (any(wants_next)) read_next();
  }
};

/// Where a step is longer than a lag, the lagged value is the stage's own value plus an offset from
/// the best guess at the step. As the lag shrinks, that becomes the method for the ODE exactly.
HWY_NOINLINE void read_overlapping_delay(Strip rows, Strip own, VI ring, std::size_t delay) {
  Walk<true> lagged(rows, ring, own[row::lag], rows.integer(RowMap::cursor(delay)));
  lagged.read_all();
  rows.set_integer(RowMap::next_cursor(delay), lagged.reached);
  Walk<true> present(rows, ring, hn::Zero(d), rows.integer(row::newest));
  present.read_all();
  const M no_lag = own[row::lag] == hn::Zero(d);
  for (int i = 0; i < dp::times; ++i) {
    own.set(row::lagged + i, lagged.value[i]);
    own.set(row::offset + i, hn::IfThenZeroElse(no_lag, lagged.value[i] - present.value[i]));
  }
}

/// Returns the lanes in which the step is longer than the lag.
HWY_INLINE LaneMask read_delay(const Lanes& lanes, std::size_t delay, std::size_t width) {
  const CompiledSystem& system = *lanes.system;
  const std::size_t own_row = system.rows.delay(delay, 0);
  const std::size_t ring_row = system.rows.ring_address(system.delays[delay].ring);
  const Strip start(lanes, 0);
  const LaneMask busy = lanes.busy;
  const auto store = [&](Strip rows, const Walk<false>& walk) HWY_ATTR {
    for (int i = 0; i < dp::times; ++i) rows.from(own_row).set(row::lagged + i, walk.value[i]);
    rows.set_integer(RowMap::next_cursor(delay), walk.reached);
  };

  // Addresses that are stored well ahead are loaded one by one, which beats extracting them.
  Addresses first_pieces[lane_count / vector_size], second_pieces[lane_count / vector_size];
  for (std::size_t first = 0; first < width; first += vector_size) {
    const Strip rows = start.shifted(first);
    const VI ring = rows.integer(ring_row), mask = rows.integer(row::ring_mask);
    const VI cursor = rows.integer(RowMap::cursor(delay));
    const VI next = after(cursor, rows.integer(row::newest_readable));
    first_pieces[first / vector_size] = Addresses(ring + hn::And(cursor, mask));
    second_pieces[first / vector_size] = Addresses(ring + hn::And(next, mask));
  }

  // Vectors that need more than two pieces are queued, as a branch on that could not be predicted.
  std::size_t queue[lane_count / vector_size], queued = 0;
  LaneMask overlapping = 0;
  for (std::size_t first = 0; first < width; first += vector_size) {
    const Strip rows = start.shifted(first);
    const V lag = rows[own_row + row::lag];
    const LaneMask overlap = bits_of(overlaps(rows, lag)) & (busy >> first);
    if (HWY_UNLIKELY(overlap != 0)) {
      overlapping |= overlap << first;
      read_overlapping_delay(rows, rows.from(own_row), rows.integer(ring_row), delay);
      continue;
    }
    Walk<false> walk(rows, rows.integer(ring_row), lag, rows.integer(RowMap::cursor(delay)));
    walk.read_piece<true>(first_pieces[first / vector_size]);
    walk.read_next(second_pieces[first / vector_size]);
    store(rows, walk);
    queue[queued] = first;
    queued += any(walk.wants_next);
  }
  while (queued > 0) {
    const std::size_t count = std::exchange(queued, 0);
    for (std::size_t k = 0; k < count; ++k) {
      const Strip rows = start.shifted(queue[k]), own = rows.from(own_row);
      const VI reached = rows.integer(RowMap::next_cursor(delay));
      Walk<false> walk(rows, rows.integer(ring_row), own[row::lag], reached);
      for (int i = 0; i < dp::times; ++i) walk.value[i] = own[row::lagged + i];
      walk.read_next();
      store(rows, walk);
      queue[queued] = queue[k];
      queued += any(walk.wants_next);
    }
  }
  return overlapping;
}

HWY_NOINLINE void add_offsets(const Lanes& lanes, LaneMask overlapping, int time) {
  const CompiledSystem& system = *lanes.system;
  for (std::size_t first = 0; first < lane_count; first += vector_size) {
    if (((overlapping >> first) & whole_vector) == 0) continue;
    const Strip rows(lanes, first);
    for (std::size_t delay = 0; delay < system.delays.size(); ++delay) {
      const Strip own = rows.from(system.rows.delay(delay, 0));
      const std::size_t state = system.delays[delay].state;
      V lagged = rows[RowMap::state(state, row::stage_value)] + own[row::offset + time];
      if (system.states[state].population) lagged = hn::Max(lagged, hn::Zero(d));
      own.set_where(overlaps(rows, own[row::lag]), row::lagged + time, lagged);
    }
  }
}

}  // namespace refugia::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
