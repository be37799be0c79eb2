// Formulas as a straight-line program in which each instruction works on a whole row of lanes.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "refugia/formula/expression.hpp"

namespace refugia::formula {

enum class Code : std::uint32_t {
  copy,
  add,
  subtract,
  multiply,
  divide,
  multiply_add,       ///< a*b + c
  multiply_subtract,  ///< a*b - c
  subtract_product,   ///< c - a*b
  multiply_twice,     ///< a*b*c
  multiply_divide,    ///< a*b/c
  power,
  min,
  max,
  negate,
  abs,
  exp,
  log,
  sqrt,
  sin,
  cos,
  expm1,
  log1p,
  tanh,
  special_function,  ///< the Op `detail` of a and b, lane by lane
  less,
  less_equal,
  equal,
  logical_and,
  logical_or,
  logical_not,
  select,
  recall,        ///< state `detail` at time a
  recall_slope,  ///< its derivative
  /// From a to b, over the dummy c. The next `detail` instructions are the integrand; the last of
  /// them gives its value, and in its own `detail` the index in LaneProgram::integrals.
  integral,
};

constexpr std::size_t operand_count(Code code) {
  if (code == Code::select || (code >= Code::multiply_add && code <= Code::multiply_divide))
    return 3;
  const bool unary = code == Code::copy || (code >= Code::negate && code <= Code::tanh) ||
                     code == Code::logical_not || code == Code::recall ||
                     code == Code::recall_slope;
  return unary ? 1 : 2;
}

/// Operands are slots; the unused ones are 0.
struct Instruction {
  Code code = Code::copy;
  std::uint32_t result = 0, a = 0, b = 0, c = 0;
  std::uint32_t detail = 0;
  /// It is costly, reads no state, and has a slot to itself: while the time and the inputs stay the
  /// same, it need not be done again. Only an integral may read the past and keep its result.
  bool keeps_result = false;
};

/// The operation of an instruction that does just one.
Op operation_of(const Instruction& instruction);

/// Slots are numbered in this order: states, time, inputs, results, fixed values, scratch.
struct LaneProgram {
  std::vector<Instruction> instructions;
  /// The parts that read only parameters, which the caller works out once for each member.
  std::vector<Expr> fixed;
  std::vector<Expr> integrals;
  std::size_t scratch_count = 0;
};

LaneProgram compile_for_lanes(std::span<const Expr> results, std::size_t state_count,
                              std::size_t input_count);

}  // namespace refugia::formula
