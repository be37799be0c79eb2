// Runs a lane program.
// Included once for each instruction set.
#if defined(REFUGIA_SIMD_INTERPRETER) == defined(HWY_TARGET_TOGGLE)
#ifdef REFUGIA_SIMD_INTERPRETER
#undef REFUGIA_SIMD_INTERPRETER
#else
#define REFUGIA_SIMD_INTERPRETER
#endif

#include <hwy/contrib/math/math-inl.h>

#include <cmath>

#include "formula/arithmetic.hpp"
#include "solver/step/simd/quadrature-inl.hpp"
#include "solver/step/simd/recall-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace refugia::solver::HWY_NAMESPACE {

using formula::Code;
using formula::Instruction;

/// Highway's functions hold on a limited range. Lanes outside it get the C library's value.
template <Code code>
HWY_INLINE V elementary(V a, V b, M& in_range) {
  constexpr double largest_exponent = 700, largest_angle = 39000;
  const auto is_normal = [](V x) HWY_ATTR { return hn::And(x > all(1e-307), x < all(1e308)); };
  if constexpr (code == Code::exp) {
    in_range = a < all(largest_exponent);
    return hn::Exp(d, a);
  } else if constexpr (code == Code::log) {
    in_range = is_normal(a);
    return hn::Log(d, a);
  } else if constexpr (code == Code::expm1) {
    in_range = a < all(largest_exponent);
    return hn::Expm1(d, a);
  } else if constexpr (code == Code::log1p) {
    in_range = is_normal(a + all(1));
    return hn::Log1p(d, a);
  } else if constexpr (code == Code::power) {
    const V exponent = b * hn::Log(d, a);
    in_range = hn::And(is_normal(a), exponent < all(largest_exponent));
    return exponent;
  } else if constexpr (code == Code::tanh) {
    in_range = hn::Abs(a) < all(1e308);
    return hn::Tanh(d, a);
  } else {
    in_range = hn::Abs(a) < all(largest_angle);
    if constexpr (code == Code::sin) return hn::Sin(d, a);
    // Highway's cos(0) is just below 1, which would leave a source in 1 - cos(x) at x = 0.
    return hn::IfThenElse(hn::Abs(a) < all(1e-8), all(1), hn::Cos(d, a));
  }
}

template <Code code>
double elementary(double a, double b) {
  if constexpr (code == Code::exp) return std::exp(a);
  if constexpr (code == Code::log) return std::log(a);
  if constexpr (code == Code::expm1) return std::expm1(a);
  if constexpr (code == Code::log1p) return std::log1p(a);
  if constexpr (code == Code::power) return std::pow(a, b);
  if constexpr (code == Code::tanh) return std::tanh(a);
  return code == Code::sin ? std::sin(a) : std::cos(a);
}

template <Code code>
HWY_NOINLINE void apply_elementary(double* rows, const Instruction& op, LaneMask used) {
  const std::size_t width = std::bit_width(used);
  const double *a = rows + op.a, *b = rows + op.b;
  double* result = rows + op.result;
  LaneMask covered = 0;
  for (std::size_t i = 0; i < width; i += vector_size) {
    M in_range;
    hn::Store(elementary<code>(hn::Load(d, a + i), hn::Load(d, b + i), in_range), d, result + i);
    covered |= bits_of(in_range) << i;
  }
  // A power's second half has a loop of its own, as the processor overlaps short bodies better.
  for (std::size_t i = 0; code == Code::power && i < width; i += vector_size) {
    hn::Store(hn::Exp(d, hn::Load(d, result + i)), d, result + i);
  }
  for_each_lane(used & ~covered, [&](std::size_t i) { result[i] = elementary<code>(a[i], b[i]); });
}

HWY_NOINLINE void apply_in_each_lane(double* rows, const Instruction& op, LaneMask used) {
  const auto function = static_cast<formula::Op>(op.detail);
  for_each_lane(used, [&](std::size_t i) {
    rows[op.result + i] = formula::apply_special_function(function, rows[op.a + i], rows[op.b + i]);
  });
}

template <Code code>
HWY_INLINE V arithmetic(V a, V b, V c) {
  const V zero = hn::Zero(d), one = all(1);
  if constexpr (code == Code::add) return a + b;
  if constexpr (code == Code::subtract) return a - b;
  if constexpr (code == Code::multiply) return a * b;
  if constexpr (code == Code::divide) return hn::IfThenZeroElse(a == zero, a / b);
  if constexpr (code == Code::multiply_add) return hn::MulAdd(a, b, c);
  if constexpr (code == Code::multiply_subtract) return hn::MulSub(a, b, c);
  if constexpr (code == Code::subtract_product) return hn::NegMulAdd(a, b, c);
  if constexpr (code == Code::multiply_twice) return a * b * c;
  if constexpr (code == Code::multiply_divide) return arithmetic<Code::divide>(a * b, c, c);
  if constexpr (code == Code::min) return hn::IfThenElse(hn::Or(b < a, hn::IsNaN(b)), b, a);
  if constexpr (code == Code::max) return hn::IfThenElse(hn::Or(a < b, hn::IsNaN(b)), b, a);
  if constexpr (code == Code::negate) return hn::Neg(a);
  if constexpr (code == Code::abs) return hn::Abs(a);
  if constexpr (code == Code::sqrt) return hn::Sqrt(a);
  if constexpr (code == Code::less) return hn::IfThenElseZero(a < b, one);
  if constexpr (code == Code::less_equal) return hn::IfThenElseZero(a <= b, one);
  if constexpr (code == Code::equal) return hn::IfThenElseZero(a == b, one);
  if constexpr (code == Code::logical_and) {
    return hn::IfThenZeroElse(hn::Or(a == zero, b == zero), one);
  }
  if constexpr (code == Code::logical_or) {
    return hn::IfThenZeroElse(hn::And(a == zero, b == zero), one);
  }
  if constexpr (code == Code::logical_not) return hn::IfThenElseZero(a == zero, one);
  if constexpr (code == Code::select) return hn::IfThenElse(a == zero, c, b);
  return a;
}

template <Code code, std::size_t width>
HWY_INLINE void apply(double* rows, const Instruction& op) {
  const double *a = rows + op.a, *b = rows + op.b, *c = rows + op.c;
  double* result = rows + op.result;
  HWY_UNROLL(16)
  for (std::size_t i = 0; i < width; i += vector_size) {
    hn::Store(arithmetic<code>(hn::Load(d, a + i), hn::Load(d, b + i), hn::Load(d, c + i)), d,
              result + i);
  }
}

template <std::size_t width>
HWY_NOINLINE void interpret(const Lanes& lanes, std::span<const Instruction> program,
                            LaneMask used) {
  double* const rows = lanes.reals;
  const Instruction* const end = program.data() + program.size();
  for (const Instruction* op = program.data(); op != end; ++op) {
#define REFUGIA_ARITHMETIC(name)         \
  case Code::name:                       \
    apply<Code::name, width>(rows, *op); \
    break
#define REFUGIA_ELEMENTARY(name)                   \
  case Code::name:                                 \
    apply_elementary<Code::name>(rows, *op, used); \
    break
    if (op->keeps_result && lanes.same_inputs) {
      if (op->code == Code::integral) op += op->detail;
      continue;
    }
    switch (op->code) {
      REFUGIA_ARITHMETIC(copy);
      REFUGIA_ARITHMETIC(add);
      REFUGIA_ARITHMETIC(subtract);
      REFUGIA_ARITHMETIC(multiply);
      REFUGIA_ARITHMETIC(divide);
      REFUGIA_ARITHMETIC(multiply_add);
      REFUGIA_ARITHMETIC(multiply_subtract);
      REFUGIA_ARITHMETIC(subtract_product);
      REFUGIA_ARITHMETIC(multiply_twice);
      REFUGIA_ARITHMETIC(multiply_divide);
      REFUGIA_ARITHMETIC(min);
      REFUGIA_ARITHMETIC(max);
      REFUGIA_ARITHMETIC(negate);
      REFUGIA_ARITHMETIC(abs);
      REFUGIA_ARITHMETIC(sqrt);
      REFUGIA_ARITHMETIC(less);
      REFUGIA_ARITHMETIC(less_equal);
      REFUGIA_ARITHMETIC(equal);
      REFUGIA_ARITHMETIC(logical_and);
      REFUGIA_ARITHMETIC(logical_or);
      REFUGIA_ARITHMETIC(logical_not);
      REFUGIA_ARITHMETIC(select);
      REFUGIA_ELEMENTARY(power);
      REFUGIA_ELEMENTARY(exp);
      REFUGIA_ELEMENTARY(log);
      REFUGIA_ELEMENTARY(sin);
      REFUGIA_ELEMENTARY(cos);
      REFUGIA_ELEMENTARY(expm1);
      REFUGIA_ELEMENTARY(log1p);
      REFUGIA_ELEMENTARY(tanh);
      case Code::special_function:
        apply_in_each_lane(rows, *op, used);
        break;
      case Code::recall:
        recall<false>(lanes, *op, used);
        break;
      case Code::recall_slope:
        recall<true>(lanes, *op, used);
        break;
      case Code::integral:
        integrate(lanes, *op, used);
        op += op->detail;
        break;
      default:
        __builtin_unreachable();
    }
#undef REFUGIA_ARITHMETIC
#undef REFUGIA_ELEMENTARY
  }
}

void execute(const Lanes& lanes, std::span<const Instruction> program, LaneMask used) {
  if ((used >> narrow_lane_count) == 0) {
    interpret<narrow_lane_count>(lanes, program, used);
  } else {
    interpret<lane_count>(lanes, program, used);
  }
}

}  // namespace refugia::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
