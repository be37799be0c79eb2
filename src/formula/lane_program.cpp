#include "formula/lane_program.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <optional>
#include <stdexcept>
#include <unordered_map>
#include <unordered_set>

#include "formula/arithmetic.hpp"
#include "formula/simplify.hpp"
#include "formula/transform.hpp"

namespace refugia::formula {
namespace {

using Slot = std::uint32_t;

// Scratch slots are numbered from here until the number of fixed values is known.
constexpr Slot provisional_scratch = 1U << 30U;

const std::map<Op, Code>& plain_codes() {
  static const std::map<Op, Code> codes{{Op::add, Code::add},
                                        {Op::subtract, Code::subtract},
                                        {Op::multiply, Code::multiply},
                                        {Op::divide, Code::divide},
                                        {Op::power, Code::power},
                                        {Op::min, Code::min},
                                        {Op::max, Code::max},
                                        {Op::negate, Code::negate},
                                        {Op::abs, Code::abs},
                                        {Op::exp, Code::exp},
                                        {Op::log, Code::log},
                                        {Op::sqrt, Code::sqrt},
                                        {Op::sin, Code::sin},
                                        {Op::cos, Code::cos},
                                        {Op::expm1, Code::expm1},
                                        {Op::log1p, Code::log1p},
                                        {Op::tanh, Code::tanh},
                                        {Op::less, Code::less},
                                        {Op::less_equal, Code::less_equal},
                                        {Op::equal, Code::equal},
                                        {Op::logical_and, Code::logical_and},
                                        {Op::logical_or, Code::logical_or},
                                        {Op::logical_not, Code::logical_not},
                                        {Op::select, Code::select},
                                        {Op::past, Code::recall},
                                        {Op::past_slope, Code::recall_slope}};
  return codes;
}

Code plain_code(Op op) {
  const std::map<Op, Code>& codes = plain_codes();
  return is_special_function(op) && !codes.contains(op) ? Code::special_function : codes.at(op);
}

bool is_costly(Code code) {
  return code == Code::power ||
         (code >= Code::exp && code <= Code::special_function && code != Code::sqrt);
}

class LaneCompiler {
 public:
  LaneCompiler(std::span<const Expr> results, std::size_t state_count, std::size_t input_count)
      : time_(state_count),
        first_result_(time_ + 1 + input_count),
        first_fixed_(first_result_ + results.size()) {
    visit(results, [&](const Expr& part) {
      for (const Expr& argument : part.arguments()) ++uses_[argument];
    });
    for (const Expr& result : results) ++uses_[result];
    for (std::size_t i = 0; i < results.size(); ++i) destinations_.emplace(results[i], i);
    for (std::size_t i = 0; i < results.size(); ++i) {
      const Slot slot = emit(results[i]);
      const Slot wanted = first_result_ + i;
      if (slot != wanted) program_.instructions.push_back({Code::copy, wanted, slot});
    }
  }

  LaneProgram finish() {
    number_scratch();
    return std::move(program_);
  }

 private:
  Slot emit(const Expr& part) {
    if (const auto known = slots_.find(part); known != slots_.end()) return known->second;
    const Slot slot = emit_new(part);
    slots_.emplace(part, slot);
    return slot;
  }

  Slot emit_new(const Expr& part) {
    if (part.is_fixed()) {
      program_.fixed.push_back(part);
      return first_fixed_ + program_.fixed.size() - 1;
    }
    if (const auto accurate = without_cancellation(part)) return emit(*accurate);
    switch (part.op()) {
      case Op::state:
        return part.index();
      case Op::time:
        return time_;
      case Op::input:
        return time_ + 1 + part.index();
      case Op::integral:
        return emit_integral(part);
      default:
        break;
    }
    Instruction instruction = fused(part).value_or(Instruction{});
    if (instruction.code == Code::copy) {
      instruction = with_operands(plain_code(part.op()), part.arguments());
      instruction.detail = part.index();
    }
    if (instruction.code == Code::special_function) {
      instruction.detail = static_cast<std::uint32_t>(part.op());
      if (part.arguments().size() == 1) instruction.b = instruction.a;
    }
    instruction.result = result_slot(part);
    instruction.keeps_result = is_costly(instruction.code) &&
                               instruction.result >= provisional_scratch &&
                               (part.reads() & (reads_state | reads_past | reads_dummy)) == 0;
    program_.instructions.push_back(instruction);
    return instruction.result;
  }

  Slot result_slot(const Expr& part) {
    const auto destination = destinations_.find(part);
    return destination != destinations_.end() ? first_result_ + destination->second : next_++;
  }

  Instruction with_operands(Code code, std::span<const Expr> operands) {
    Instruction instruction{code};
    instruction.a = emit(operands[0]);
    if (operands.size() > 1) instruction.b = emit(operands[1]);
    if (operands.size() > 2) instruction.c = emit(operands[2]);
    return instruction;
  }

  // The two factors of a product; division by a fixed value is a product too.
  static std::optional<std::pair<Expr, Expr>> factors(const Expr& part) {
    if (part.op() == Op::multiply) return std::pair{part[0], part[1]};
    if (part.op() == Op::divide && part[1].is_fixed()) return std::pair{part[0], 1.0 / part[1]};
    return std::nullopt;
  }

  std::optional<Instruction> absorb(Code code, const Expr& product, const Expr& other) {
    if (product.is_fixed() || uses_[product] != 1 || slots_.contains(product)) return std::nullopt;
    const auto both = factors(product);
    if (!both) return std::nullopt;
    return with_operands(code, std::vector{both->first, both->second, other});
  }

  std::optional<Instruction> fused(const Expr& part) {
    const auto either = [&](Code left, Code right, const Expr& a, const Expr& b) {
      const auto first = absorb(right, b, a);
      return first ? first : absorb(left, a, b);
    };
    if (const auto both = factors(part)) {
      // Only the left factor, as a*(b*c) and (a*b)*c underflow differently.
      const auto chain = absorb(Code::multiply_twice, both->first, both->second);
      return chain ? chain : with_operands(Code::multiply, std::vector{both->first, both->second});
    }
    switch (part.op()) {
      case Op::add:
        return either(Code::multiply_add, Code::multiply_add, part[0], part[1]);
      case Op::subtract:
        return either(Code::multiply_subtract, Code::subtract_product, part[0], part[1]);
      case Op::divide:
        return absorb(Code::multiply_divide, part[0], part[1]);
      default:
        return std::nullopt;
    }
  }

  // What does not vary with any dummy is computed once, ahead of the quadrature.
  void emit_invariants(const Expr& part, std::unordered_set<Expr>& seen) {
    if (!seen.insert(part).second) return;
    if ((part.reads() & reads_dummy) == 0) {
      emit(part);
      return;
    }
    for (const Expr& argument : part.arguments()) emit_invariants(argument, seen);
  }

  Slot emit_integral(const Expr& part) {
    std::unordered_set<Expr> seen;
    emit_invariants(part[0], seen);
    Instruction head = with_operands(Code::integral, part.arguments().subspan(1));
    head.c = next_++;
    head.result = result_slot(part);
    head.keeps_result =
        head.result >= provisional_scratch && (part.reads() & (reads_state | reads_dummy)) == 0;
    const std::size_t at = program_.instructions.size();
    program_.instructions.push_back(head);

    const auto outside = slots_;
    slots_[Expr::make(Op::dummy, {}, part.index())] = head.c;
    const Slot integrand = emit(part[0]);
    program_.instructions.push_back({Code::copy, next_++, integrand});
    program_.instructions.back().detail = program_.integrals.size();
    program_.integrals.push_back(part);
    program_.instructions[at].detail = program_.instructions.size() - at - 1;
    std::erase_if(slots_, [&](const auto& entry) {
      return !entry.first.is_fixed() && !outside.contains(entry.first);
    });
    return head.result;
  }

  // Reuses a slot after its last reading, to keep the rows in cache. An integrand is a loop, in
  // which that would be wrong.
  void number_scratch() {
    auto& instructions = program_.instructions;
    std::unordered_map<Slot, std::size_t> last_read;
    for (std::size_t i = 0; i < instructions.size(); ++i) {
      for (const Slot slot : {instructions[i].a, instructions[i].b, instructions[i].c}) {
        last_read[slot] = i;
      }
    }
    std::unordered_map<Slot, Slot> numbers;
    std::vector<Slot> vacant;
    const auto new_slot = [&] {
      return first_fixed_ + program_.fixed.size() + program_.scratch_count++;
    };
    const auto number = [&](Slot slot) {
      if (slot < provisional_scratch) return slot;
      if (!numbers.contains(slot)) {
        if (vacant.empty()) vacant.push_back(new_slot());
        numbers[slot] = vacant.back();
        vacant.pop_back();
      }
      return numbers[slot];
    };
    for (std::size_t i = 0; i < instructions.size(); ++i) {
      Instruction& instruction = instructions[i];
      if (instruction.keeps_result) {
        vacant.push_back(new_slot());
        last_read.erase(instruction.result);
      }
      instruction.result = number(instruction.result);
      for (Slot* operand : {&instruction.a, &instruction.b, &instruction.c}) {
        const Slot slot = *operand;
        *operand = number(slot);
        if (slot >= provisional_scratch && program_.integrals.empty() && last_read[slot] == i &&
            std::ranges::find(vacant, *operand) == vacant.end()) {
          vacant.push_back(*operand);
        }
      }
    }
  }

  Slot time_, first_result_, first_fixed_, next_ = provisional_scratch;

  std::unordered_map<Expr, std::size_t> uses_, destinations_;
  std::unordered_map<Expr, Slot> slots_;
  LaneProgram program_;
};

}  // namespace

Op operation_of(const Instruction& instruction) {
  if (instruction.code == Code::special_function) return static_cast<Op>(instruction.detail);
  static const auto operations = [] {
    std::array<Op, static_cast<std::size_t>(Code::integral)> by_code{};
    for (const auto& [op, code] : plain_codes()) by_code[static_cast<std::size_t>(code)] = op;
    return by_code;
  }();
  return operations.at(static_cast<std::size_t>(instruction.code));
}

LaneProgram compile_for_lanes(std::span<const Expr> results, std::size_t state_count,
                              std::size_t input_count) {
  return LaneCompiler(results, state_count, input_count).finish();
}

}  // namespace refugia::formula
