#include "solver/member_fallback.hpp"

#include <algorithm>
#include <cmath>

#include "formula/arithmetic.hpp"

namespace refugia::solver {

LaneMask MemberFallback::load_exponents() {
  const CompiledSystem& system = *lanes_.system;
  const RowMap& rows = system.rows;
  if (rows.recalls > 0 || rows.integrals > 0) return 0;
  if (!extended_rows_) {
    const Column first = extended_rows_.emplace(rows.real_rows(), rows.real_rows()).column(0);
    lanes_.extended_rows = {first.reals, first.integers};
  }
  LaneMask loaded = 0;
  for_each_lane(lanes_.extended, [&](std::size_t lane) {
    const Member& member = *members_[lane];
    if (member.constants().has_infinite || member.constants().has_underflowed) return;
    const Column exponents = extended_rows_->column(lane);
    for (std::size_t i = 0; i < rows.states; ++i)
      exponents.integer(RowMap::state(i, row::value)) = -member.trajectory.shift(i);
    for (std::size_t i = 0; i < rows.delays; ++i) {
      const std::optional<std::int64_t> shift = member.trajectory.shift_of_delay(i);
      if (!shift) return;
      exponents.integer(rows.delay(i, row::lag)) = -*shift;
    }
    loaded |= bit(lane);
  });
  return loaded;
}

void MemberFallback::evaluate_stage(int stage, LaneMask lanes) {
  for_each_lane(lanes, [&](std::size_t lane) {
    members_[lane]->trajectory.refresh();
    members_[lane]->right_hand_side.evaluate_stage(stage);
  });
}

void MemberFallback::read_past(const formula::Instruction& instruction, LaneMask used) {
  const bool slope = instruction.code == formula::Code::recall_slope;
  lanes_.left_to_members |= used;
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

// Within a panel the kernel is smooth, and so is the past.
void MemberFallback::cut_window(Member& member, std::size_t integral, double from, double to,
                                std::vector<double>& cuts) {
  if (!std::isfinite(to - from)) {
    cuts = {0, formula::not_a_number};
    return;
  }
  const double now = member.column[row::stage_time];
  const double low = std::min(from, to), high = std::max(from, to);
  member.trajectory.refresh();
  corners_.clear();
  if (lanes_.system->integrals[integral].may_join_steps()) {
    member.panel_ends.append(now + low, now + high, corners_);
  } else {
    member.trajectory.corners(now + low, now + high, corners_);
  }
  for (double& corner : corners_) corner = std::clamp(corner - now, low, high);
  mesh_.clear();
  for (const double share : member.constants().integrals[integral]->mesh)
    mesh_.push_back(std::lerp(from, to, share));
  if (from > to) std::ranges::reverse(mesh_);
  cuts.resize(corners_.size() + mesh_.size());
  std::ranges::merge(corners_, mesh_, cuts.begin());
  if (from > to) std::ranges::reverse(cuts);
}

std::span<const double> MemberFallback::cut_into_panels(const formula::Instruction& integral,
                                                        std::size_t depth, LaneMask used) {
  std::size_t most = 0;
  for_each_lane(used, [&](std::size_t lane) {
    cut_window(*members_[lane], (&integral)[integral.detail].detail,
               lanes_.reals[integral.a + lane], lanes_.reals[integral.b + lane], own_cuts_[lane]);
    most = std::max(most, own_cuts_[lane].size());
  });
  if (depth >= cut_rows_.size()) cut_rows_.resize(depth + 1);
  std::vector<double>& rows = cut_rows_[depth];
  rows.resize(std::max(rows.size(), most * lane_count));
  for_each_lane(used, [&](std::size_t lane) {
    const std::vector<double>& cuts = own_cuts_[lane];
    for (std::size_t i = 0; i < most; ++i)
      rows[i * lane_count + lane] = cuts[std::min(i, cuts.size() - 1)];
  });
  return std::span(rows).first(most * lane_count);
}

}  // namespace refugia::solver
