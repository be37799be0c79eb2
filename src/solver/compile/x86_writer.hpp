// Writes a run of arithmetic lane instructions as a loop of AVX2 or AVX-512 instructions.
#pragma once

#include <xbyak/xbyak.h>

#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include "formula/lane_program.hpp"

namespace refugia::solver {

/// An instruction, with what is known of the later use of its values.
struct PlannedInstruction {
  static constexpr std::size_t never = std::numeric_limits<std::size_t>::max();

  formula::Instruction instruction;
  std::array<std::size_t, 3> next_read{never, never, never};  ///< of each operand, within the run
  std::size_t first_read = never;                             ///< of the result, likewise
  bool stored = false;                                        ///< the result outlives the run
};

class X86Writer : public Xbyak::CodeGenerator {
 public:
  /// Operands from here on are the routine's constants, not rows.
  static constexpr std::uint32_t first_constant = 1U << 31U;

  X86Writer(std::size_t vector_size, std::size_t instruction_count);

  static bool can_write(formula::Code code);
  /// Returns the routine's address. It may be called after setProtectModeRE().
  const std::uint8_t* write(std::span<const PlannedInstruction> run,
                            std::span<const double> constants);

 private:
  struct Register {
    std::uint32_t slot = 0;
    std::size_t next_read = PlannedInstruction::never;  ///< never: it is free
    bool in_memory = true;
  };

  [[nodiscard]] Xbyak::Ymm vector(std::size_t number) const;
  [[nodiscard]] Xbyak::Address row(std::uint32_t slot) const {
    return ptr[rdi + slot * sizeof(double)];
  }
  std::size_t take_register(std::size_t now);
  std::size_t fetch(std::uint32_t slot, std::size_t now);
  void write_instruction(const PlannedInstruction& planned, std::size_t now);
  void operate(formula::Code code, const Xbyak::Ymm& result, const Xbyak::Ymm& a,
               const Xbyak::Ymm& b, const Xbyak::Ymm& c);
  void keep_nan(const Xbyak::Ymm& result, const Xbyak::Ymm& b);
  void divide(const Xbyak::Ymm& result, const Xbyak::Ymm& a, const Xbyak::Ymm& b);

  std::size_t vector_size_;
  std::size_t zero_, spare_;  ///< the last registers; the constants lie below them
  std::vector<Register> registers_;
};

}  // namespace refugia::solver
