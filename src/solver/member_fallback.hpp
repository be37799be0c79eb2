#pragma once

#include <array>
#include <deque>
#include <memory>

#include "solver/member.hpp"
#include "solver/step/simd_routines.hpp"

namespace refugia::solver {

using Members = std::array<std::unique_ptr<Member>, lane_count>;

/// Serves lags that vary, integrals and rates in extended range from each lane's own member.
class MemberFallback final : public ScalarFallback {
 public:
  MemberFallback(Lanes& lanes, const Members& members, const SimdRoutines& simd)
      : lanes_(lanes), members_(members), simd_(simd) {}

  void evaluate_stage(int stage, LaneMask lanes) override;
  void read_past(const formula::Instruction& instruction, LaneMask used) override;
  void integrate(const formula::Instruction& instruction, LaneMask used) override;

 private:
  Lanes& lanes_;
  const Members& members_;
  const SimdRoutines& simd_;
  /// The ends of each lane's panels, for each depth of nested integrals.
  std::deque<std::array<std::vector<double>, lane_count>> cuts_;
  std::size_t depth_ = 0;
};

}  // namespace refugia::solver
