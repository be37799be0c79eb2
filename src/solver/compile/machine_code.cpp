#include "solver/compile/machine_code.hpp"

#include "solver/compile/compiled_system.hpp"

#if REFUGIA_MACHINE_CODE

#include <algorithm>
#include <unordered_map>
#include <unordered_set>

#include "solver/compile/x86_writer.hpp"

namespace refugia::solver {
namespace {

using formula::Code;
using formula::Instruction;
using Slot = std::uint32_t;

Slot slot_of(std::size_t row) { return row * lane_count; }

// What the SIMD routines do ahead of the interpreter, as instructions. The constants are the
// stage's weights, and then 0.
std::vector<Instruction> combine_rates(const CompiledSystem& system, int stage) {
  const auto constant = [](int i) { return X86Writer::first_constant + i; };
  std::vector<Instruction> program;
  for (std::size_t i = 0; i < system.states.size(); ++i) {
    const auto own = [&](std::size_t which) { return slot_of(RowMap::state(i, which)); };
    const Slot sum = own(row::stage_value);
    program.push_back({Code::multiply, sum, constant(0), own(row::rate)});
    for (int j = 1; j < stage; ++j) {
      if (dormand_prince::a[stage][j] == 0) continue;
      program.push_back({Code::multiply_add, sum, constant(j), own(row::rate + j), sum});
    }
    program.push_back({Code::multiply_add, sum, slot_of(row::step), sum, own(row::value)});
    if (system.states[i].population) program.push_back({Code::max, sum, sum, constant(stage)});
  }
  return program;
}

// The rows that the SIMD routines read after the stage.
std::unordered_set<Slot> results_of(const CompiledSystem& system, int stage) {
  std::unordered_set<Slot> results;
  const bool last = stage + 1 == dormand_prince::stages;
  for (std::size_t i = 0; i < system.states.size(); ++i) {
    results.insert(slot_of(RowMap::state(i, row::rate + stage)));
    if (last) results.insert(slot_of(RowMap::state(i, row::stage_value)));
  }
  for (std::size_t i = 0; last && i < system.events.size(); ++i) {
    results.insert(slot_of(system.rows.event(i, row::event_value)));
  }
  return results;
}

std::array<Slot, 3> operands_of(const Instruction& op) { return {op.a, op.b, op.c}; }

// `live` holds the slots that are read after the run, and is left with those read from its start
// on.
std::vector<PlannedInstruction> plan_run(std::span<const Instruction> run,
                                         std::unordered_set<Slot>& live) {
  std::vector<PlannedInstruction> plan(run.size());
  std::unordered_map<Slot, std::size_t> next_read;
  const auto next_read_of = [&](Slot slot) {
    const auto found = next_read.find(slot);
    return found == next_read.end() ? PlannedInstruction::never : found->second;
  };
  for (std::size_t i = run.size(); i-- > 0;) {
    plan[i].instruction = run[i];
    plan[i].first_read = next_read_of(run[i].result);
    plan[i].stored = live.erase(run[i].result) > 0;
    next_read.erase(run[i].result);
    const auto operands = operands_of(run[i]);
    const std::size_t count = operand_count(run[i].code);
    for (std::size_t k = 0; k < count; ++k) plan[i].next_read[k] = next_read_of(operands[k]);
    for (std::size_t k = 0; k < count; ++k) next_read[operands[k]] = i;
  }
  for (const auto& entry : next_read) live.insert(entry.first);
  return plan;
}

// An integrand is a loop, which the interpreter runs.
std::vector<bool> writable_in(std::span<const Instruction> program) {
  std::vector<bool> writable(program.size(), false);
  for (std::size_t i = 0; i < program.size(); ++i) {
    writable[i] = X86Writer::can_write(program[i].code);
    if (program[i].code == Code::integral) i += program[i].detail;
  }
  return writable;
}

std::vector<MachineStages::Segment> write_stage(const CompiledSystem& system, int stage,
                                                X86Writer& writer) {
  std::vector<Instruction> program = combine_rates(system, stage);
  program.insert(program.end(), system.stage_programs[stage].begin(),
                 system.stage_programs[stage].end());
  std::vector<double> constants(dormand_prince::a[stage], dormand_prince::a[stage] + stage);
  constants.push_back(0);
  const std::vector<bool> writable = writable_in(program);
  const auto follows_writable = [&](auto place) { return writable[place - program.begin() - 1]; };

  // From the end, so that it is known what each part must leave in the rows.
  std::unordered_set<Slot> live = results_of(system, stage);
  std::vector<MachineStages::Segment> segments;
  for (auto end = program.end(); end != program.begin();) {
    MachineStages::Segment segment;
    for (; !follows_writable(end); --end) {
      segment.interpreted.insert(segment.interpreted.begin(), end[-1]);
      live.erase(end[-1].result);
      const auto operands = operands_of(end[-1]);
      live.insert(operands.begin(), operands.begin() + operand_count(end[-1].code));
    }
    auto begin = end;
    while (begin != program.begin() && follows_writable(begin)) --begin;
    const auto used = std::span(constants).first(begin == program.begin() ? constants.size() : 0);
    const std::uint8_t* const entry = writer.write(plan_run({begin, end}, live), used);
    segment.routine = reinterpret_cast<MachineStages::Routine>(const_cast<std::uint8_t*>(entry));
    segments.insert(segments.begin(), std::move(segment));
    end = begin;
  }
  return segments;
}

}  // namespace

std::unique_ptr<MachineStages> MachineStages::make(const CompiledSystem& system,
                                                   std::size_t vector_size) {
  constexpr int stages = dormand_prince::stages;
  const std::size_t length = system.stage_programs[1].size() + (stages + 2) * system.states.size();
  try {
    auto result = std::make_unique<MachineStages>();
    const auto writer = std::make_shared<X86Writer>(vector_size, stages * length);
    for (int stage = 1; stage < stages; ++stage)
      result->stages_[stage] = write_stage(system, stage, *writer);
    writer->setProtectModeRE();
    result->code_ = writer;
    return result;
  } catch (const Xbyak::Error&) {
    return nullptr;
  }
}

}  // namespace refugia::solver

#else

namespace refugia::solver {

std::unique_ptr<MachineStages> MachineStages::make(const CompiledSystem& /*system*/,
                                                   std::size_t /*vector_size*/) {
  return nullptr;
}

}  // namespace refugia::solver

#endif
