// Reads the history at times that vary from stage to stage, each lane at its own.
// Included once for each instruction set.
#if defined(REFUGIA_SIMD_RECALL) == defined(HWY_TARGET_TOGGLE)
#ifdef REFUGIA_SIMD_RECALL
#undef REFUGIA_SIMD_RECALL
#else
#define REFUGIA_SIMD_RECALL
#endif

#include "solver/step/simd/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace refugia::solver::HWY_NAMESPACE {

HWY_INLINE M before(VI a, VI b) { return hn::RebindMask(d, a < b); }

/// The part of a ring that the SIMD routines may read.
struct RingView {
  VI address, mask, low, high;

  HWY_INLINE RingView(Strip rows, std::size_t address_row)
      : address(rows.integer(address_row)),
        mask(rows.integer(row::ring_mask)),
        low(hn::Max(rows.integer(row::oldest_plain),
                    rows.integer(row::newest) + hn::Set(di, 2 * sizeof(Piece) - 1) - mask)),
        high(rows.integer(row::newest_readable)) {}

  [[nodiscard]] HWY_INLINE VI clamped(VI cursor) const {
    return hn::Min(hn::Max(cursor, low), high);
  }
  [[nodiscard]] HWY_INLINE Addresses at(VI cursor) const {
    return Addresses(address + hn::And(cursor, mask));
  }
};

/// Moves the cursor to the first piece that ends after `when`, or else to the last. Where it starts
/// from makes no difference. Its strides double until they overshoot, and then it bisects.
HWY_INLINE Pieces find_pieces(RingView ring, V when, M used, VI& cursor) {
  const VI piece = hn::Set(di, sizeof(Piece));
  for (VI stride = piece;; stride = stride + stride) {
    const Pieces pieces = load_pieces(ring.at(cursor));
    const M up = hn::And(used, hn::And(when >= pieces.end(), before(cursor, ring.high)));
    const M down = hn::And(used, hn::And(when < pieces.begin(), before(ring.low, cursor)));
    if (!any(hn::Or(up, down))) return pieces;
    ring.low = choose(up, cursor + piece, ring.low);
    ring.high = choose(down, cursor, ring.high);
    const VI middle = hn::ShiftLeft<6>(hn::ShiftRight<7>(ring.low + ring.high));
    cursor = choose(up, hn::Min(cursor + stride, middle),
                    choose(down, hn::Max(cursor - stride, middle), cursor));
    stride = hn::Min(stride, ring.mask);
  }
}

/// As VariableLags::read does. Whole rows are stored, as a load cannot follow a masked store soon.
HWY_INLINE void note_reads(const Lanes& lanes, Strip rows, V when, M used) {
  const auto raise = [&](std::size_t row, V value, M where) HWY_ATTR {
    rows.set(row, hn::IfThenElse(hn::And(where, value > rows[row]), value, rows[row]));
  };
  const V start = rows[row::step_start], lag = start - when;
  raise(row::own_step_weight, all(1), hn::And(used, when > start * all(1 + side_margin)));
  if (lanes.at_step_end) raise(row::latest_at_step_end, when, used);
  if (lanes.system->unbounded_lag)
    raise(row::longest_lag, lag, hn::And(used, lag < all(2) * rows[row::longest_lag] + start));
}

/// Times before the ring, or in pieces with other shifts, are left to the members.
template <bool slope>
HWY_NOINLINE void recall(const Lanes& lanes, const formula::Instruction& op, LaneMask used) {
  const CompiledSystem& system = *lanes.system;
  const StateTraits& state = system.states[op.detail];
  const std::size_t address_row = system.rows.ring_address(state.ring.value_or(0));
  const std::size_t when_row = op.a / lane_count, end_row = op.b / lane_count;
  const std::size_t cursor_row = op.c / lane_count, result_row = op.result / lane_count;
  const V floor = all(state.population && !slope ? 0 : -infinity);
  const Strip start(lanes, 0);
  const auto read = [&](Strip rows, const Pieces& pieces) HWY_ATTR {
    const V u =
        hn::Min((rows[when_row] - pieces.begin()) * pieces.per_length(), all(Piece::farthest));
    const V value = slope ? pieces.derivative_at(u) * pieces.per_length() : pieces.at(u);
    rows.set(result_row, hn::IfThenZeroElse(value < floor, value));
    rows.set(end_row, pieces.end());
  };

  // The piece is mostly the last one read, or the next. The search for the others comes after all
  // vectors, as a branch on that could not be predicted. Short loops overlap better than one long.
  const std::size_t width = std::bit_width(used);
  Addresses guesses[lane_count / vector_size];
  for (std::size_t first = 0; first < width; first += vector_size) {
    const Strip rows = start.shifted(first);
    const RingView ring(rows, address_row);
    const VI last = rows.integer(cursor_row), next = last + hn::Set(di, sizeof(Piece));
    const VI cursor = ring.clamped(choose(rows[when_row] >= rows[end_row], next, last));
    rows.set_integer(cursor_row, cursor);
    guesses[first / vector_size] = ring.at(cursor);
    note_reads(lanes, rows, rows[when_row], mask_of(used >> first));
  }
  LaneMask missed = 0, beyond = 0;
  for (std::size_t first = 0; first < width; first += vector_size) {
    const Strip rows = start.shifted(first);
    const V when = rows[when_row];
    const Pieces pieces = load_pieces(guesses[first / vector_size]);
    const M has_next = before(rows.integer(cursor_row), rows.integer(row::newest_readable));
    const M later = hn::And(when >= pieces.end(), has_next);
    missed |= bits_of(hn::Or(later, hn::Not(when >= pieces.begin()))) << first;
    read(rows, pieces);
  }
  missed &= used;
  for_each_vector(missed, [&](std::size_t first) HWY_ATTR {
    const Strip rows = start.shifted(first);
    const M wanted = mask_of(missed >> first);
    VI cursor = rows.integer(cursor_row);
    const Pieces pieces = find_pieces(RingView(rows, address_row), rows[when_row], wanted, cursor);
    rows.set_integer(cursor_row, cursor);
    read(rows, pieces);
    beyond |= bits_of(hn::AndNot(rows[when_row] >= pieces.begin(), wanted)) << first;
  });
  if (HWY_UNLIKELY(beyond != 0)) lanes.fallback->read_past(op, beyond);
}

}  // namespace refugia::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
