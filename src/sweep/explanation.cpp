#include "sweep/explanation.hpp"

#include <utility>

#include "sweep/pipeline.hpp"

namespace refugia::sweep {

Explanation explain(const study::Study& study, int threads) {
  const Threads team(threads);
  const Plan plan(study, study.solver());
  Pipeline pipeline(plan, study.has_probes(), team);
  PointWork point;
  point.parameters.resize(study.model().parameters.size());
  study.parameters(0, point.parameters);
  point.members.resize(study.member_count());
  pipeline.analyse({&point, 1}, nullptr);
  const auto probes = point.fates.begin() + static_cast<std::ptrdiff_t>(point.member_count());
  std::vector<std::vector<double>> starts;
  for (const MemberWork& probe : std::span(point.members).subspan(point.member_count()))
    starts.push_back(probe.start);
  return {point.decision,          std::move(point.boundary),   {point.fates.begin(), probes},
          std::move(point.probes), {probes, point.fates.end()}, std::move(starts)};
}

}  // namespace refugia::sweep
