#if REFUGIA_MACHINE_CODE

#include "solver/compile/x86_writer.hpp"

#include <algorithm>
#include <bit>

namespace refugia::solver {

using formula::Code;

X86Writer::X86Writer(std::size_t vector_size, std::size_t instruction_count)
    : CodeGenerator(4096 + 256 * instruction_count, Xbyak::DontSetProtectRWE),
      vector_size_(vector_size),
      zero_(vector_size == 8 ? 31 : 15),
      spare_(zero_ - 1) {}

bool X86Writer::can_write(Code code) {
  return code <= Code::multiply_divide || (code >= Code::min && code <= Code::abs) ||
         code == Code::sqrt;
}

Xbyak::Ymm X86Writer::vector(std::size_t number) const {
  const int index = static_cast<int>(number);
  return vector_size_ == 8 ? Xbyak::Ymm(index, Xbyak::Operand::ZMM, 512) : Xbyak::Ymm(index);
}

// Frees the register that is needed last, saving its value if no row has it.
std::size_t X86Writer::take_register(std::size_t now) {
  const auto chosen = std::ranges::max_element(registers_, {}, &Register::next_read);
  const std::size_t number = chosen - registers_.begin();
  if (chosen->next_read != PlannedInstruction::never && !chosen->in_memory) {
    vmovapd(row(chosen->slot), vector(number));
  }
  *chosen = {0, now, true};
  return number;
}

std::size_t X86Writer::fetch(std::uint32_t slot, std::size_t now) {
  if (slot >= first_constant) return registers_.size() + (slot - first_constant);
  const auto held = std::ranges::find_if(registers_, [&](const Register& candidate) {
    return candidate.slot == slot && candidate.next_read != PlannedInstruction::never;
  });
  if (held != registers_.end()) return held - registers_.begin();
  const std::size_t number = take_register(now);
  registers_[number].slot = slot;
  vmovapd(vector(number), row(slot));
  return number;
}

void X86Writer::divide(const Xbyak::Ymm& result, const Xbyak::Ymm& a, const Xbyak::Ymm& b) {
  if (vector_size_ == 8) {
    vcmpneqpd(k1, a, vector(zero_));
    vdivpd(result | k1 | T_z, a, b);
  } else {
    vcmpneqpd(vector(spare_), a, vector(zero_));
    vdivpd(result, a, b);
    vandpd(result, result, vector(spare_));
  }
}

// The instructions for min and max give their first argument if either is NaN.
void X86Writer::keep_nan(const Xbyak::Ymm& result, const Xbyak::Ymm& b) {
  if (vector_size_ == 8) {
    vcmpunordpd(k1, b, b);
    vmovapd(result | k1, b);
  } else {
    vcmpunordpd(vector(spare_), b, b);
    vblendvpd(result, result, b, vector(spare_));
  }
}

// The result's register is none of the operands'.
void X86Writer::operate(Code code, const Xbyak::Ymm& result, const Xbyak::Ymm& a,
                        const Xbyak::Ymm& b, const Xbyak::Ymm& c) {
  const auto sign_bits = [&] {
    mov(rax, std::bit_cast<std::uint64_t>(-0.0));
    vmovq(Xbyak::Xmm(result.getIdx()), rax);
    vbroadcastsd(result, Xbyak::Xmm(result.getIdx()));
  };
  switch (code) {
    case Code::add:
      return vaddpd(result, a, b);
    case Code::subtract:
      return vsubpd(result, a, b);
    case Code::multiply:
      return vmulpd(result, a, b);
    case Code::divide:
      return divide(result, a, b);
    case Code::multiply_add:
      vmovapd(result, c);
      return vfmadd231pd(result, a, b);
    case Code::multiply_subtract:
      vmovapd(result, c);
      return vfmsub231pd(result, a, b);
    case Code::subtract_product:
      vmovapd(result, c);
      return vfnmadd231pd(result, a, b);
    case Code::multiply_twice:
      vmulpd(result, a, b);
      return vmulpd(result, result, c);
    case Code::multiply_divide:
      vmulpd(result, a, b);
      return divide(result, result, c);
    case Code::min:
      return vminpd(result, b, a);
    case Code::max:
      return vmaxpd(result, b, a);
    case Code::negate:
      sign_bits();
      return vxorpd(result, result, a);
    case Code::abs:
      sign_bits();
      return vandnpd(result, result, a);
    case Code::sqrt:
      return vsqrtpd(result, a);
    default:
      return vmovapd(result, a);
  }
}

void X86Writer::write_instruction(const PlannedInstruction& planned, std::size_t now) {
  const formula::Instruction& op = planned.instruction;
  const std::array<std::uint32_t, 3> slots{op.a, op.b, op.c};
  const std::size_t count = operand_count(op.code);
  std::array<std::size_t, 3> operands{};
  for (std::size_t i = 0; i < count; ++i) operands[i] = fetch(slots[i], now);
  const std::size_t result = take_register(now);
  operate(op.code, vector(result), vector(operands[0]), vector(operands[1]), vector(operands[2]));
  if ((op.code == Code::min || op.code == Code::max) && op.b < first_constant) {
    keep_nan(vector(result), vector(operands[1]));
  }
  if (planned.stored) vmovapd(row(op.result), vector(result));
  for (std::size_t i = 0; i < count; ++i) {
    if (slots[i] < first_constant) registers_[operands[i]].next_read = planned.next_read[i];
  }
  registers_[result] = {op.result, planned.first_read, planned.stored};
}

// The System V convention passes the rows in rdi and the lanes in rsi.
const std::uint8_t* X86Writer::write(std::span<const PlannedInstruction> run,
                                     std::span<const double> constants) {
  align(64);
  const std::uint8_t* const pool = getCurr();
  for (const double constant : constants) dq(std::bit_cast<std::uint64_t>(constant));
  align(64);
  const std::uint8_t* const entry = getCurr();
  registers_.assign(spare_ - constants.size(), {});
  for (std::size_t i = 0; i < constants.size(); ++i) {
    vbroadcastsd(vector(registers_.size() + i),
                 ptr[rip + pool + static_cast<int>(i * sizeof(double))]);
  }
  vxorpd(vector(zero_), vector(zero_), vector(zero_));

  Xbyak::Label next_vector;
  L(next_vector);
  for (std::size_t i = 0; i < run.size(); ++i) write_instruction(run[i], i);
  add(rdi, vector_size_ * sizeof(double));
  sub(rsi, vector_size_);
  jg(next_vector, T_NEAR);
  vzeroupper();
  ret();
  return entry;
}

}  // namespace refugia::solver

#endif
