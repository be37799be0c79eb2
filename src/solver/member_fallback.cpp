#include "solver/member_fallback.hpp"

#include <algorithm>
#include <cmath>

namespace refugia::solver {
namespace {

// Within a panel the kernel is smooth and the past is one polynomial.
void cut_into_panels(const Trajectory& trajectory, std::span<const double> mesh, double now,
                     double from, double to, std::vector<double>& cuts) {
  cuts.clear();
  if (!std::isfinite(to - from)) {
    cuts = {from, to};
    return;
  }
  const double low = std::min(from, to), high = std::max(from, to);
  trajectory.corners(now + low, now + high, cuts);
  for (double& cut : cuts) cut = std::clamp(cut - now, low, high);
  for (const double share : mesh) cuts.push_back(std::lerp(from, to, share));
  std::ranges::sort(cuts);
  if (from > to) std::ranges::reverse(cuts);
}

}  // namespace

void MemberFallback::evaluate_stage(int stage, LaneMask lanes) {
  for_each_lane(lanes, [&](std::size_t lane) {
    members_[lane]->trajectory.refresh();
    members_[lane]->right_hand_side.evaluate_stage(stage);
  });
}

void MemberFallback::read_past(const formula::Instruction& instruction, LaneMask used) {
  const bool slope = instruction.code == formula::Code::recall_slope;
  lanes_.read_by_member |= used;
  for_each_lane(used, [&](std::size_t lane) {
    Member& member = *members_[lane];
    const double when = lanes_.reals[instruction.a + lane];
    member.trajectory.refresh();
    lanes_.reals[instruction.result + lane] =
        std::isnan(when) ? when
                         : member.variable_lags.read(instruction.detail, when, slope)
                               .with_shift(member.trajectory.shift(instruction.detail));
  });
}

// All lanes go through their own panels together, so that the integrand runs on whole rows.
void MemberFallback::integrate(const formula::Instruction& instruction, LaneMask used) {
  if (depth_ == cuts_.size()) cuts_.emplace_back();
  auto& cuts = cuts_[depth_++];
  const std::span<const formula::Instruction> integrand(&instruction + 1, instruction.detail);
  double* const rows = lanes_.reals;
  double* const sum = rows + instruction.result;
  const double* const values = rows + integrand.back().result;
  for_each_lane(used, [&](std::size_t lane) {
    Member& member = *members_[lane];
    member.trajectory.refresh();
    cut_into_panels(member.trajectory, member.constants().kernel_meshes[integrand.back().detail],
                    member.column[row::stage_time], rows[instruction.a + lane],
                    rows[instruction.b + lane], cuts[lane]);
    sum[lane] = 0;
  });
  for (std::size_t panel = 1; used != 0; ++panel) {
    const auto width = [&](std::size_t lane) { return cuts[lane][panel] - cuts[lane][panel - 1]; };
    for (const GaussNode& node : gauss_nodes()) {
      for_each_lane(used, [&](std::size_t lane) {
        rows[instruction.c + lane] = cuts[lane][panel - 1] + width(lane) * node.place;
      });
      simd_.execute(lanes_, integrand, used);
      for_each_lane(used, [&](std::size_t lane) {
        if (width(lane) != 0) sum[lane] += width(lane) * node.weight * values[lane];
      });
    }
    for_each_lane(used, [&](std::size_t lane) {
      if (panel + 1 == cuts[lane].size()) used &= ~bit(lane);
    });
  }
  --depth_;
}

}  // namespace refugia::solver
