// Runs the program of a stage in extended range, as formula::Extended does for one number.
// Included once for each instruction set.
#if defined(REFUGIA_SIMD_EXTENDED) == defined(HWY_TARGET_TOGGLE)
#ifdef REFUGIA_SIMD_EXTENDED
#undef REFUGIA_SIMD_EXTENDED
#else
#define REFUGIA_SIMD_EXTENDED
#endif

#include "formula/extended.hpp"
#include "solver/history/scaling.hpp"
#include "solver/step/simd/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace refugia::solver::HWY_NAMESPACE {

/// Mantissas times powers of two. In a row, a mantissa is between 1 and 2 in size; otherwise it is
/// 0 with an exponent below all others, or not finite with one above them.
struct Wide {
  V mantissa;
  VI exponent;
};

HWY_INLINE VI whole(std::int64_t value) { return hn::Set(di, value); }

HWY_INLINE V power_of_two(VI exponent) {
  return hn::BitCast(d, hn::ShiftLeft<52>(exponent + whole(1023)));
}

HWY_INLINE Wide normalised(Wide x) {
  constexpr std::int64_t field_mask = 0x7ff, limit = std::int64_t{1} << 51U, outside = limit << 4U;
  const VI bits = hn::BitCast(di, x.mantissa);
  const VI field = hn::And(hn::ShiftRight<52>(bits), whole(field_mask));
  const M zero = hn::RebindMask(d, field == hn::Zero(di));
  const M special = hn::Or(zero, hn::RebindMask(d, field == whole(field_mask)));
  const V unit = hn::Or(hn::BitCast(d, hn::AndNot(whole(field_mask << 52U), bits)), all(1));
  const VI exponent =
      hn::Min(hn::Max(x.exponent + field - whole(1023), whole(-limit)), whole(limit));
  return {hn::IfThenElse(special, x.mantissa, unit),
          choose(special, choose(zero, whole(-outside), whole(outside)), exponent)};
}

HWY_INLINE V to_double(Wide x) {
  const VI exponent = hn::Min(hn::Max(x.exponent, whole(-2000)), whole(2000));
  const VI half = hn::ShiftRight<1>(exponent);
  return x.mantissa * power_of_two(half) * power_of_two(exponent - half);
}

HWY_INLINE Wide negated(Wide x) { return {hn::Neg(x.mantissa), x.exponent}; }

HWY_INLINE Wide sum(Wide a, Wide b) {
  const VI exponent = hn::Max(a.exponent, b.exponent), negligible = whole(-1000);
  return {a.mantissa * power_of_two(hn::Max(a.exponent - exponent, negligible)) +
              b.mantissa * power_of_two(hn::Max(b.exponent - exponent, negligible)),
          exponent};
}

HWY_INLINE Wide product(Wide a, Wide b) {
  return {a.mantissa * b.mantissa, a.exponent + b.exponent};
}

HWY_INLINE Wide quotient(Wide a, Wide b) {
  return {hn::IfThenZeroElse(a.mantissa == hn::Zero(d), a.mantissa / b.mantissa),
          a.exponent - b.exponent};
}

/// Slots are the offsets that instructions have.
struct WideStrip {
  ExtendedRows rows;

  HWY_INLINE WideStrip(const Lanes& lanes, std::size_t first)
      : rows{lanes.extended_rows.mantissas + first, lanes.extended_rows.exponents + first} {}

  HWY_INLINE Wide operator[](std::size_t slot) const {
    return {hn::Load(d, rows.mantissas + slot), hn::Load(di, rows.exponents + slot)};
  }
  HWY_INLINE void set(std::size_t slot, Wide value) const {
    value = normalised(value);
    hn::Store(value.mantissa, d, rows.mantissas + slot);
    hn::Store(value.exponent, di, rows.exponents + slot);
  }
  /// As ScalarFallback::load_exponents has left it.
  [[nodiscard]] HWY_INLINE VI exponent_of(std::size_t row) const {
    return hn::Load(di, rows.exponents + row * lane_count);
  }
};

HWY_INLINE Wide wide_arithmetic(formula::Code code, Wide a, Wide b, Wide c) {
  using enum formula::Code;
  switch (code) {
    case add:
      return sum(a, b);
    case subtract:
      return sum(a, negated(b));
    case multiply:
      return product(a, b);
    case divide:
      return quotient(a, b);
    case multiply_add:
      return sum(product(a, b), c);
    case multiply_subtract:
      return sum(product(a, b), negated(c));
    case subtract_product:
      return sum(c, negated(product(a, b)));
    case multiply_twice:
      return product(product(a, b), c);
    case multiply_divide:
      return quotient(product(a, b), c);
    case negate:
      return negated(a);
    case select: {
      const M otherwise = a.mantissa == hn::Zero(d);
      return {hn::IfThenElse(otherwise, c.mantissa, b.mantissa),
              choose(otherwise, c.exponent, b.exponent)};
    }
    default:
      return a;
  }
}

/// Functions are taken lane by lane.
HWY_INLINE void run_wide(const Lanes& lanes, const formula::Instruction& op, LaneMask used) {
  using formula::Code;
  const bool in_vectors =
      op.code <= Code::multiply_divide || op.code == Code::negate || op.code == Code::select;
  if (!in_vectors) {
    const auto [mantissas, exponents] = lanes.extended_rows;
    const formula::Op function = operation_of(op);
    const std::size_t b = operand_count(op.code) > 1 ? op.b : op.a;
    for (LaneMask left = used; left != 0; left &= left - 1) {
      const std::size_t lane = std::countr_zero(left);
      const formula::Extended result =
          apply(function, formula::Extended(mantissas[op.a + lane], exponents[op.a + lane]),
                formula::Extended(mantissas[b + lane], exponents[b + lane]));
      mantissas[op.result + lane] = result.mantissa();
      exponents[op.result + lane] = result.exponent();
    }
  }
  for_each_vector(used, [&](std::size_t first) HWY_ATTR {
    const WideStrip wide(lanes, first);
    wide.set(op.result, in_vectors ? wide_arithmetic(op.code, wide[op.a], wide[op.b], wide[op.c])
                                   : wide[op.result]);
  });
}

HWY_INLINE void load_wide_arguments(const CompiledSystem& system, Strip rows, WideStrip wide,
                                    int stage) {
  const auto load = [&](std::size_t row, VI exponent) HWY_ATTR {
    wide.set(row * lane_count, {rows[row], exponent});
  };
  for (std::size_t i = 0; i < system.rows.states; ++i)
    load(RowMap::state(i, row::stage_value), wide.exponent_of(RowMap::state(i, row::value)));
  for (std::size_t i = 0; i < system.rows.delays; ++i) {
    load(system.rows.delay(i, row::lagged + dormand_prince::time_of(stage)),
         wide.exponent_of(system.rows.delay(i, row::lag)));
  }
  if (system.reads_time) load(row::stage_time, hn::Zero(di));
  for (std::size_t i = 0; stage == 1 && i < system.control_count + system.fixed_count; ++i)
    load(system.rows.other(i), hn::Zero(di));
}

/// As RightHandSide::run_rates does.
HWY_INLINE void store_wide_results(const CompiledSystem& system, Strip rows, WideStrip wide,
                                   int stage, M used) {
  const auto store = [&](std::size_t row, V value)
                         HWY_ATTR { rows.set(row, hn::IfThenElse(used, value, rows[row])); };
  for (std::size_t i = 0; i < system.rows.states; ++i) {
    const std::size_t row = RowMap::state(i, row::rate + stage);
    const Wide rate = wide[row * lane_count];
    const VI unit = wide.exponent_of(RowMap::state(i, row::value));
    const V value = to_double({rate.mantissa, rate.exponent - unit});
    const M shifted = hn::And(hn::RebindMask(d, unit < hn::Zero(di)), hn::IsFinite(rate.mantissa));
    const M too_large = hn::And(shifted, hn::Abs(value) > all(Scaling::greatest_rate));
    store(row, hn::IfThenElse(too_large, hn::CopySign(all(Scaling::greatest_rate), value), value));
  }
  for (std::size_t i = 0; i < system.rows.events; ++i) {
    const std::size_t row = system.rows.event(i, row::event_value);
    const Wide function = wide[row * lane_count];
    const V value = to_double(function), least = all(formula::Extended::least_signed);
    const M too_small = hn::AndNot(function.mantissa == hn::Zero(d), hn::Abs(value) < least);
    store(row, hn::IfThenElse(too_small, hn::CopySign(least, function.mantissa), value));
  }
}

HWY_NOINLINE void run_extended_stage(const Lanes& lanes, int stage, LaneMask used) {
  const CompiledSystem& system = *lanes.system;
  for_each_vector(used, [&](std::size_t first) HWY_ATTR {
    load_wide_arguments(system, Strip(lanes, first), WideStrip(lanes, first), stage);
  });
  for (const formula::Instruction& op : system.stage_programs[stage]) run_wide(lanes, op, used);
  for_each_vector(used, [&](std::size_t first) HWY_ATTR {
    store_wide_results(system, Strip(lanes, first), WideStrip(lanes, first), stage,
                       mask_of(used >> first));
  });
}

/// The lanes in which Rescaler::is_swamped may hold.
HWY_NOINLINE LaneMask find_swamped(const Lanes& lanes, LaneMask used) {
  LaneMask swamped = 0;
  for_each_vector(used, [&](std::size_t first) HWY_ATTR {
    for (std::size_t i = 0; i < lanes.system->dimension; ++i) {
      const V rate = Strip(lanes, first)[RowMap::state(i, row::final_rate)];
      swamped |= bits_of(hn::Abs(rate) > all(Scaling::swamping_rate)) << first;
    }
  });
  return swamped & used;
}

}  // namespace refugia::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
