// Turns the arithmetic of a stage into x86 instructions at run time, with no compiler.
//
// The interpreter is limited by the loads and stores between its instructions; here the values stay
// in registers. The operations and their order are the same, and so are the bits.
#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "formula/lane_program.hpp"
#include "solver/step/dormand_prince.hpp"

namespace refugia::solver {

struct CompiledSystem;

/// The stages of a step, each with the combination of rates that starts it.
class MachineStages {
 public:
  /// Works on the first `lanes` lanes of the rows, in whole vectors.
  using Routine = void (*)(double* rows, std::size_t lanes);
  struct Segment {
    Routine routine = nullptr;
    std::vector<formula::Instruction> interpreted;  ///< after the routine
  };

  /// Gives nothing where that cannot be done: on another processor, or where the system forbids
  /// generated code.
  static std::unique_ptr<MachineStages> make(const CompiledSystem& system, std::size_t vector_size);

  [[nodiscard]] std::span<const Segment> stage(int i) const { return stages_[i]; }

 private:
  std::array<std::vector<Segment>, dormand_prince::stages> stages_;
  std::shared_ptr<void> code_;
};

}  // namespace refugia::solver
