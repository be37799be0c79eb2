#include "analysis/classify/attractors.hpp"

#include <algorithm>
#include <cmath>

namespace refugia::analysis {
namespace {

bool agree(double a, double b, double allowed) { return a == b || std::abs(a - b) <= allowed; }

bool is_same_attractor(const model::Model& model, const Fate& a, const Fate& b) {
  if (a.kind != b.kind) return false;
  if (a.kind > Kind::chaotic) return true;
  double relative_doubt = 0;
  for (std::size_t i = 0; i < model.dynamic_count; ++i) {
    const StateFate &x = a.states[i], &y = b.states[i];
    if (x.survival != y.survival) return false;
    const double range = std::max(x.limsup - x.liminf, y.limsup - y.liminf);
    // Two runs on one chaotic set reach its rare extremes at different times.
    const double slack = range * (a.kind == Kind::chaotic ? 0.15 : 1e-4);
    if (!agree(x.liminf, y.liminf, x.liminf_error + y.liminf_error + slack) ||
        !agree(x.limsup, y.limsup, x.limsup_error + y.limsup_error + slack) ||
        !agree(x.mean, y.mean, x.mean_error + y.mean_error + slack / 3)) {
      return false;
    }
    if (range > 0)
      relative_doubt = std::max(relative_doubt, (x.limsup_error + y.limsup_error) / range);
  }
  return a.kind != Kind::periodic ||
         agree(a.period, b.period, a.period * std::min(1e-3 + relative_doubt, 0.2));
}

Verdict own_verdict(const model::Model& model, const Fate& fate) {
  if (fate.kind == Kind::failed) return Verdict::failed;
  // A state with a value follows the others, and may be 0 for no better reason than a lag of 0.
  const auto dynamic = std::span(model.states).first(model.dynamic_count);
  const bool all_count = std::ranges::none_of(dynamic, &model::State::population);
  Verdict verdict = Verdict::permanent;
  for (std::size_t i = 0; i < dynamic.size(); ++i) {
    const StateFate& state = fate.states[i];
    if (!dynamic[i].population && !all_count) continue;
    if (std::isinf(state.limsup) || std::isinf(state.liminf)) return Verdict::unbounded;
    if (state.survival == Survival::dies) verdict = Verdict::extinction;
    if (state.survival == Survival::unknown && verdict == Verdict::permanent)
      verdict = Verdict::undecided;
  }
  return verdict;
}

}  // namespace

std::vector<Group> group_members(const model::Model& model, std::span<const Fate> members) {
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
  }
  std::ranges::sort(groups, {}, [&](const Group& group) {
    return std::tuple(members.size() - group.members.size(), group.kind, group.members[0]);
  });
  return groups;
}

Verdict verdict_of(const model::Model& model, std::span<const Fate> members) {
  std::array<std::size_t, verdict_names.size()> counts{};
  for (const Fate& fate : members) ++counts[static_cast<std::size_t>(own_verdict(model, fate))];
  int established = 0;
  for (const Verdict verdict :
       {Verdict::permanent, Verdict::extinction, Verdict::unbounded, Verdict::failed}) {
    const std::size_t count = counts[static_cast<std::size_t>(verdict)];
    if (count == members.size()) return verdict;
    established += count > 0 && verdict != Verdict::failed;
  }
  return established > 1 ? Verdict::history_dependent : Verdict::undecided;
}

std::pair<double, double> fraction_interval(std::size_t count, std::size_t total) {
  constexpr double z = 1.959963984540054;
  const double n = total, k = count;
  const double half_width = z * std::sqrt(k * (n - k) / n + z * z / 4);
  const auto end = [&](double sign) { return (k + z * z / 2 + sign * half_width) / (n + z * z); };
  return {count == 0 ? 0 : end(-1), count == total ? 1 : end(1)};
}

double kaplan_yorke_dimension(std::span<const double> exponents) {
  double sum = 0;
  for (std::size_t j = 0; j < exponents.size(); sum += exponents[j++]) {
    if (sum + exponents[j] < 0) return j + sum / -exponents[j];
  }
  return missing;
}

}  // namespace refugia::analysis
