#include "analysis/classify/attractors.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "analysis/criteria/grouping.hpp"

namespace refugia::analysis {
namespace {

bool agree(double a, double b, double allowed) { return a == b || std::abs(a - b) <= allowed; }

}  // namespace

bool is_same_attractor(const model::Model& model, const Fate& a, const Fate& b) {
  using namespace criteria::grouping;
  if (a.kind != b.kind) return false;
  if (a.kind == Kind::heteroclinic)
    return std::ranges::equal(a.states, b.states, {}, &StateFate::survival, &StateFate::survival);
  if (!is_attractor(a.kind)) return true;
  double relative_error = 0;
  for (std::size_t i = 0; i < model.dynamic_count; ++i) {
    const StateFate &x = a.states[i], &y = b.states[i];
    if (x.ignorable || y.ignorable) continue;
    if (x.survival != y.survival) return false;
    const double range = std::max(x.limsup - x.liminf, y.limsup - y.liminf);
    const double slack = range * (a.kind == Kind::chaotic ? chaotic_bound_slack : bound_slack);
    if (!agree(x.liminf, y.liminf, x.liminf_error + y.liminf_error + slack) ||
        !agree(x.limsup, y.limsup, x.limsup_error + y.limsup_error + slack) ||
        !agree(x.mean, y.mean, x.mean_error + y.mean_error + mean_slack_share * slack)) {
      return false;
    }
    if (range > 0)
      relative_error = std::max(relative_error, (x.limsup_error + y.limsup_error) / range);
  }
  return a.kind != Kind::periodic ||
         agree(a.period, b.period,
               a.period * std::min(period_slack + relative_error, widest_period_slack));
}

std::vector<Group> group_members(const model::Model& model, std::span<const Fate> members,
                                 std::size_t probes) {
  std::vector<Group> groups;
  for (std::size_t j = 0; j < members.size(); ++j) {
    auto group = std::ranges::find_if(groups, [&](const Group& candidate) {
      return is_same_attractor(model, members[candidate.members[0]], members[j]);
    });
    if (group == groups.end()) {
      group = groups.insert(group, {members[j].kind, {}});
      if (j == 0) group->members.reserve(members.size());
    }
    group->members.push_back(j);
    group->size += j + probes < members.size() ? 1 : 0;
  }
  std::ranges::sort(groups, {}, [&](const Group& group) {
    return std::tuple(members.size() - group.size, group.kind, group.members[0]);
  });
  return groups;
}

std::pair<double, double> fraction_interval(std::size_t count, std::size_t total) {
  constexpr double z = 1.959963984540054;  // the normal distribution's 97.5% quantile
  const double n = total, k = count;
  const double half_width = z * std::sqrt(k * (n - k) / n + z * z / 4);
  const auto end = [&](double sign) { return (k + z * z / 2 + sign * half_width) / (n + z * z); };
  return {count == 0 ? 0 : end(-1), count == total ? 1 : end(1)};
}

}  // namespace refugia::analysis
