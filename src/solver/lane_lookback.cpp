#include "solver/lane_lookback.hpp"

#include <algorithm>
#include <boost/math/quadrature/gauss.hpp>

namespace refugia::solver {
namespace {

// Within a panel the past is one polynomial; `Track::panels` keeps the kernel smooth too.
void cut_into_panels(const Track& track, double from, double to, std::vector<double>& cuts) {
  cuts.clear();
  const double low = std::min(from, to), high = std::max(from, to);
  track.corners(low, high, cuts);
  cuts.push_back(high);
  const double widest = (high - low) / track.panels();
  double previous = low;
  for (std::size_t i = 0, corners = cuts.size(); i < corners; previous = cuts[i++]) {
    const double gap = cuts[i] - previous;
    const int parts = gap > widest ? static_cast<int>(std::ceil(gap / widest)) : 1;
    for (int part = 1; part < parts; ++part) cuts.push_back(previous + gap * part / parts);
  }
  cuts.push_back(low);
  if (!std::isfinite(high - low)) return;
  std::ranges::sort(cuts);
  if (from > to) std::ranges::reverse(cuts);
}

}  // namespace

void LaneLookback::carry_out(const formula::Instruction& instruction, LaneMask used) {
  if (instruction.code == formula::Code::integral) {
    integrate(instruction, used);
  } else {
    recall(instruction, used);
  }
}

void LaneLookback::recall(const formula::Instruction& instruction, LaneMask used) {
  const bool slope = instruction.code == formula::Code::recall_slope;
  for_each_lane(used, [&](std::size_t lane) {
    Track& track = *tracks_[lane];
    const double when = lanes_.reals[instruction.a + lane];
    track.refresh();
    if (lanes_.at_step_end) track.note_recall_at_step_end(when);
    lanes_.reals[instruction.result + lane] =
        std::isnan(when) ? when : track.recall(instruction.detail, when, slope);
  });
}

// All lanes go through their own panels together, so that the integrand runs on whole rows.
void LaneLookback::integrate(const formula::Instruction& instruction, LaneMask used) {
  using Rule = boost::math::quadrature::gauss<double, 4>;
  static const std::array<std::pair<double, double>, 4> nodes{
      {{-Rule::abscissa()[1], Rule::weights()[1]},
       {-Rule::abscissa()[0], Rule::weights()[0]},
       {Rule::abscissa()[0], Rule::weights()[0]},
       {Rule::abscissa()[1], Rule::weights()[1]}}};
  if (depth_ == cuts_.size()) cuts_.emplace_back(new std::array<std::vector<double>, lane_count>);
  auto& cuts = *cuts_[depth_++];
  double* const rows = lanes_.reals;
  double* const sum = rows + instruction.result;
  for_each_lane(used, [&](std::size_t lane) {
    tracks_[lane]->refresh();
    cut_into_panels(*tracks_[lane], rows[instruction.a + lane], rows[instruction.b + lane],
                    cuts[lane]);
    sum[lane] = 0;
  });
  const std::span<const formula::Instruction> integrand(&instruction + 1, instruction.detail);
  const double* const values = rows + integrand.back().result;
  for (std::size_t panel = 1; used != 0; ++panel) {
    for (const auto& node : nodes) {
      const auto half_width = [&](std::size_t lane) {
        return (cuts[lane][panel] - cuts[lane][panel - 1]) / 2;
      };
      for_each_lane(used, [&](std::size_t lane) {
        rows[instruction.c + lane] = cuts[lane][panel - 1] + half_width(lane) * (1 + node.first);
      });
      kernel_.execute(lanes_, integrand, used);
      for_each_lane(used, [&](std::size_t lane) {
        sum[lane] += half_width(lane) * node.second * values[lane];
      });
    }
    for_each_lane(used, [&](std::size_t lane) {
      if (panel + 1 == cuts[lane].size()) used &= ~bit(lane);
    });
  }
  --depth_;
}

}  // namespace refugia::solver
