// Vectors of lanes, their masks, and the transposition of pieces.
// Included once for each instruction set.
#if defined(REFUGIA_SIMD_VECTORS) == defined(HWY_TARGET_TOGGLE)
#ifdef REFUGIA_SIMD_VECTORS
#undef REFUGIA_SIMD_VECTORS
#else
#define REFUGIA_SIMD_VECTORS
#endif

#include <hwy/highway.h>

#include "solver/step/simd_routines.hpp"

HWY_BEFORE_NAMESPACE();
namespace refugia::solver::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using Reals = hn::CappedTag<double, narrow_lane_count>;
using Integers = hn::RebindToSigned<Reals>;
using V = hn::Vec<Reals>;
using VI = hn::Vec<Integers>;
using M = hn::Mask<Reals>;

inline constexpr Reals d;
inline constexpr Integers di;
inline constexpr std::size_t vector_size = hn::MaxLanes(d);
inline constexpr LaneMask whole_vector = (LaneMask{1} << vector_size) - 1;

HWY_INLINE V all(double value) { return hn::Set(d, value); }

/// The rows, seen from one vector of lanes.
struct Strip {
  double* reals;
  std::int64_t* integers;

  HWY_INLINE Strip(const Lanes& lanes, std::size_t first)
      : reals(lanes.reals + first), integers(lanes.integers + first) {}
  HWY_INLINE Strip(double* from, std::int64_t* integers_from)
      : reals(from), integers(integers_from) {}

  [[nodiscard]] HWY_INLINE Strip shifted(std::size_t lanes) const {
    return {reals + lanes, integers + lanes};
  }
  /// The same, with rows counted from this one.
  [[nodiscard]] HWY_INLINE Strip from(std::size_t row) const {
    return {reals + row * lane_count, integers};
  }
  HWY_INLINE V operator[](std::size_t row) const { return hn::Load(d, reals + row * lane_count); }
  HWY_INLINE void set(std::size_t row, V value) const {
    hn::Store(value, d, reals + row * lane_count);
  }
  HWY_INLINE void set_where(M where, std::size_t row, V value) const {
#if HWY_ARCH_X86 && HWY_TARGET < HWY_AVX2
    hn::BlendedStore(value, where, d, reals + row * lane_count);
#else
    set(row, hn::IfThenElse(where, value, (*this)[row]));
#endif
  }
  [[nodiscard]] HWY_INLINE VI integer(std::size_t row) const {
    return hn::Load(di, integers + row * lane_count);
  }
  HWY_INLINE void set_integer(std::size_t row, VI value) const {
    hn::Store(value, di, integers + row * lane_count);
  }
};

HWY_INLINE LaneMask bits_of(M mask) {
  std::uint8_t bytes[8] = {};
  hn::StoreMaskBits(d, mask, bytes);
  return bytes[0];
}

HWY_INLINE M mask_of(LaneMask bits) {
  const std::uint8_t bytes[8] = {static_cast<std::uint8_t>(bits & whole_vector)};
  return hn::LoadMaskBits(d, bytes);
}

/// Calls `action` with the first lane of each vector that has some of these lanes.
template <class Action>
HWY_INLINE void for_each_vector(LaneMask lanes, const Action& action) {
  for (std::size_t first = 0; (lanes >> first) != 0; first += vector_size) {
    if (((lanes >> first) & whole_vector) != 0) action(first);
  }
}

HWY_INLINE bool any(M mask) { return !hn::AllFalse(d, mask); }

HWY_INLINE VI choose(M where, VI yes, VI no) {
  return hn::IfThenElse(hn::RebindMask(di, where), yes, no);
}

/// The fields of a Piece, each across lanes.
struct Pieces {
  V field[8];

  // An implicit one would not be compiled for this instruction set, and on Arm it has work to do.
  HWY_INLINE Pieces() {}

  [[nodiscard]] HWY_INLINE V begin() const { return field[0]; }
  [[nodiscard]] HWY_INLINE V end() const { return field[1]; }
  [[nodiscard]] HWY_INLINE V per_length() const { return field[2]; }
  [[nodiscard]] HWY_INLINE V at(V u) const {
    V sum = field[7];
    for (int i = 6; i >= 3; --i) sum = hn::MulAdd(sum, u, field[i]);
    return sum;
  }
  [[nodiscard]] HWY_INLINE V derivative_at(V u) const {
    V sum = all(4) * field[7];
    for (int i = 3; i >= 1; --i) sum = hn::MulAdd(sum, u, all(i) * field[3 + i]);
    return sum;
  }
};

struct Addresses {
  HWY_ALIGN std::int64_t lane[vector_size];

  HWY_INLINE Addresses() {}
  HWY_INLINE explicit Addresses(VI addresses) { hn::Store(addresses, di, lane); }
  HWY_INLINE double* operator[](std::size_t i) const {
    return reinterpret_cast<double*>(lane[i]);  // NOLINT(performance-no-int-to-ptr)
  }
};

#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX2

// Whole loads and shuffles, as gathers and scatters are slow on many processors.

/// Transposes each 4 by 4 block of four vectors.
HWY_INLINE void transpose(V* v) {
  const V even01 = hn::InterleaveLower(d, v[0], v[1]), odd01 = hn::InterleaveUpper(d, v[0], v[1]);
  const V even23 = hn::InterleaveLower(d, v[2], v[3]), odd23 = hn::InterleaveUpper(d, v[2], v[3]);
#if HWY_TARGET == HWY_AVX2
  v[0] = hn::ConcatLowerLower(d, even23, even01), v[1] = hn::ConcatLowerLower(d, odd23, odd01);
  v[2] = hn::ConcatUpperUpper(d, even23, even01), v[3] = hn::ConcatUpperUpper(d, odd23, odd01);
#else
  // One instruction each, for which Highway 1.0 has no name.
  const __m512i low = _mm512_setr_epi64(0, 1, 8, 9, 4, 5, 12, 13);
  const __m512i high = _mm512_setr_epi64(2, 3, 10, 11, 6, 7, 14, 15);
  v[0] = V{_mm512_permutex2var_pd(even01.raw, low, even23.raw)};
  v[1] = V{_mm512_permutex2var_pd(odd01.raw, low, odd23.raw)};
  v[2] = V{_mm512_permutex2var_pd(even01.raw, high, even23.raw)};
  v[3] = V{_mm512_permutex2var_pd(odd01.raw, high, odd23.raw)};
#endif
}

HWY_INLINE Pieces load_pieces(const Addresses& at) {
  Pieces pieces;
  for (std::size_t half = 0; half < 8; half += 4) {
    for (std::size_t i = 0; i < 4; ++i) {
#if HWY_TARGET == HWY_AVX2
      pieces.field[half + i] = hn::Load(d, at[i] + half);
#else
      const hn::Half<Reals> four;
      pieces.field[half + i] =
          hn::Combine(d, hn::Load(four, at[i + 4] + half), hn::Load(four, at[i] + half));
#endif
    }
    transpose(pieces.field + half);
  }
  return pieces;
}

HWY_INLINE void store_pieces(Pieces pieces, VI where) {
  const Addresses at(where);
  transpose(pieces.field);
  transpose(pieces.field + 4);
  for (std::size_t i = 0; i < 4; ++i) {
    const V front = pieces.field[i], back = pieces.field[i + 4];
#if HWY_TARGET == HWY_AVX2
    hn::Store(front, d, at[i]);
    hn::Store(back, d, at[i] + 4);
#else
    hn::Store(hn::ConcatLowerLower(d, back, front), d, at[i]);
    hn::Store(hn::ConcatUpperUpper(d, back, front), d, at[i + 4]);
#endif
  }
}

#else

HWY_INLINE Pieces load_pieces(const Addresses& at) {
  Pieces pieces;
  for (std::size_t field = 0; field < 8; ++field) {
    HWY_ALIGN double values[vector_size];
    for (std::size_t i = 0; i < vector_size; ++i) values[i] = at[i][field];
    pieces.field[field] = hn::Load(d, values);
  }
  return pieces;
}

HWY_INLINE void store_pieces(Pieces pieces, VI where) {
  const Addresses at(where);
  for (std::size_t field = 0; field < 8; ++field) {
    HWY_ALIGN double values[vector_size];
    hn::Store(pieces.field[field], d, values);
    for (std::size_t i = 0; i < vector_size; ++i) at[i][field] = values[i];
  }
}

#endif

HWY_INLINE Pieces load_pieces(VI where) { return load_pieces(Addresses(where)); }

}  // namespace refugia::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
