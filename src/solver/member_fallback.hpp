#pragma once

#include <array>
#include <deque>
#include <memory>
#include <optional>

#include "solver/lane_rows.hpp"
#include "solver/member.hpp"
#include "solver/step/simd_routines.hpp"

namespace refugia::solver {

using Members = std::array<std::unique_ptr<Member>, lane_count>;

/// Serves the SIMD routines from each lane's own member.
class MemberFallback final : public ScalarFallback {
 public:
  MemberFallback(Lanes& lanes, const Members& members) : lanes_(lanes), members_(members) {}

  LaneMask load_exponents() override;
  void evaluate_stage(int stage, LaneMask lanes) override;
  void read_past(const formula::Instruction& instruction, LaneMask used) override;
  std::span<const double> cut_into_panels(const formula::Instruction& integral, std::size_t depth,
                                          LaneMask used) override;

 private:
  void cut_window(Member& member, std::size_t integral, double from, double to,
                  std::vector<double>& cuts);

  Lanes& lanes_;
  const Members& members_;
  std::optional<LaneRows> extended_rows_;  ///< made on first use
  std::vector<double> corners_, mesh_;
  std::array<std::vector<double>, lane_count> own_cuts_;
  std::deque<std::vector<double>> cut_rows_;  ///< for each depth of nested integrals
};

}  // namespace refugia::solver
