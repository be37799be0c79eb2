// The SIMD work of a step. Each function gives a lane the same bits whatever the other lanes hold.
#pragma once

#include <cstdint>
#include <span>

#include "solver/compile/compiled_system.hpp"
#include "solver/history/piece.hpp"
#include "solver/rows.hpp"

namespace refugia::solver {

struct Lanes;

/// A number in extended range for each entry of the rows.
struct ExtendedRows {
  double* mantissas = nullptr;
  std::int64_t* exponents = nullptr;
};

/// Does the parts of a stage that cannot be done in vectors, lane by lane.
class ScalarFallback {
 public:
  virtual ~ScalarFallback() = default;
  /// Gives the states' `value` and the delays' `lag` in Lanes::extended_rows the exponents of what
  /// the attempt reads of them. Returns the lanes in extended range for which that can be done.
  virtual LaneMask load_exponents() = 0;
  /// The rates of the other members in extended range.
  virtual void evaluate_stage(int stage, LaneMask lanes) = 0;
  /// A recall of times that the ring does not hold with the present shifts.
  virtual void read_past(const formula::Instruction& instruction, LaneMask lanes) = 0;
  /// The ends of the panels of an integral within `depth` others, as rows. A lane that has fewer
  /// than the others repeats its last.
  virtual std::span<const double> cut_into_panels(const formula::Instruction& integral,
                                                  std::size_t depth, LaneMask lanes) = 0;
};

struct Lanes {
  const CompiledSystem* system = nullptr;
  double* reals = nullptr;
  std::int64_t* integers = nullptr;
  Piece* spare = nullptr;  ///< what vacant lanes read and write in place of a history
  ScalarFallback* fallback = nullptr;
  const MachineStages* machine_stages = nullptr;
  LaneMask busy = 0;
  LaneMask recording_extrema = 0;
  LaneMask extended = 0;  ///< the busy lanes whose rates need extended range
  ExtendedRows extended_rows{};
  /// The lanes whose attempt has needed the fallback to read the past or to give the rates.
  LaneMask left_to_members = 0;
  bool at_end_time = false;  ///< the stage being evaluated is one of the last two
  bool at_step_end = false;  ///< it is the last
  bool same_inputs = false;  ///< and its time and lagged values are those of the one before
  std::size_t depth = 0;     ///< of the integrals around what is being evaluated

  [[nodiscard]] Column column(std::size_t lane) const { return {reals + lane, integers + lane}; }
};

struct SimdRoutines {
  std::size_t vector_size;
  /// Chooses the next step of a lane, and perhaps of its neighbours.
  void (*plan)(const Lanes& lanes, std::size_t lane);
  /// Plans and tries a Dormand-Prince step in every lane, leaving its end, dense output and error
  /// in the rows. Returns the lanes whose step read itself, crossed the threshold of an event,
  /// held a population at 0, swamped a rare one, or was left to the member in part.
  LaneMask (*attempt)(Lanes& lanes);
  /// The same for a generation of a map. Returns the lanes whose values doubles may not hold.
  LaneMask (*iterate)(Lanes& lanes);
  /// Accepts or rejects the attempts of the `judged` lanes. Those of the `held` lanes are only
  /// written after the newest piece of their history. Returns the lanes that need attention.
  LaneMask (*conclude)(const Lanes& lanes, LaneMask judged, LaneMask held);
};

/// The Highway targets that the selected instruction set allows on this machine.
std::int64_t permitted_targets();

bool is_machine_code_allowed();

/// For the selected instruction set.
SimdRoutines select_simd_routines();

}  // namespace refugia::solver
