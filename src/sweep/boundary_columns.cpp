// What a verdict rests on: the boundary communities, and the probes.
#include "study/result_names.hpp"
#include "sweep/reductions.hpp"

namespace refugia::sweep {
namespace {

using analysis::Community;

void add_evidence(const model::Model& model, const record::ResultNames& taken, Columns& columns) {
  columns.add(
      flag_variable(taken.spelling(names::permanence_evidence),
                    "what a verdict of permanence rests on", analysis::permanence_evidence_names),
      [](Point point, auto) { return flag_value(point.decision.evidence); });
  columns.add(real_variable(taken.spelling(names::horizon), "latest time that a member reached"),
              [](Point point, auto) {
                return greatest_of(point.member_fates(),
                                   [](const Fate& fate) { return fate.end_time; });
              });
  for (const std::size_t i : dynamic_populations(model)) {
    const std::string& name = model.states[i].name;
    columns.add(real_variable(taken.spelling(names::invasion_rate_error, name),
                              "bound on the error of the invasion rate of " + name),
                [=](Point point, auto) { return point.invasions[i].error; });
  }
}

void add_communities(const model::Model& model, const record::ResultNames& taken,
                     Columns& columns) {
  constexpr std::size_t most_populations = 4, most_stored = 8;
  const std::vector<std::size_t> populations = dynamic_populations(model);
  if (populations.empty()) return;
  const std::size_t faces = (1U << std::min(populations.size(), most_populations)) - 1;
  const std::vector<Dimension> along{
      {taken.spelling(names::community), std::min(faces, most_stored)}};
  columns.add(
      count_variable(taken.spelling(names::community_count), "attractors found on the faces"),
      [](Point point, auto) { return point.boundary.communities.size(); });
  const auto add = [&](Variable variable, const std::function<double(const Community&)>& value) {
    const double otherwise = absent_value(variable);
    columns.add(std::move(variable), [=](Point point, std::size_t n) {
      const std::vector<std::size_t>& order = point.hardest_to_invade;
      return n < order.size() ? value(point.boundary.communities[order[n]]) : otherwise;
    });
  };
  add(flag_variable(taken.spelling(names::community_kind), "kind of each boundary community",
                    analysis::kind_names, along),
      [](const Community& community) { return flag_value(community.fate.kind); });
  for (const std::size_t i : populations) {
    const std::string& name = model.states[i].name;
    add(real_variable(taken.spelling(names::community_mean, name),
                      "mean of " + name + " in each boundary community", along),
        [=](const Community& community) { return community.fate.states[i].mean; });
    add(real_variable(taken.spelling(names::community_invasion_rate, name),
                      "growth rate of " + name + " when rare in each boundary community", along),
        [=](const Community& community) { return community.invasions[i].rate; });
    add(real_variable(taken.spelling(names::community_invasion_error, name),
                      "bound on the error of that growth rate of " + name, along),
        [=](const Community& community) { return community.invasions[i].error; });
  }
}

void add_probes(const model::Model& model, const record::ResultNames& taken, Columns& columns) {
  columns.add(count_variable(taken.spelling(names::probe_count), "histories added as probes"),
              [](Point point, auto) { return point.probes.size(); });
  columns.add(count_variable(taken.spelling(names::missed_attractors),
                             "attractors in the interior that only probes reached"),
              [&](Point point, auto) {
                return std::ranges::count_if(point.groups, [&](const Group& group) {
                  return group.size == 0 && is_coexistence(model, point, group);
                });
              });
  const auto add = [&](Variable variable, const std::function<double(Point, std::size_t)>& value) {
    const double otherwise = absent_value(variable);
    columns.add(std::move(variable), [=](Point point, auto) {
      const std::optional<std::size_t> probe = point.decision.dissenting_probe;
      return probe ? value(point, *probe) : otherwise;
    });
  };
  add(flag_variable(taken.spelling(names::probe_verdict),
                    "fate of the first probe unlike any member", analysis::verdict_names),
      [&](Point point, std::size_t k) {
        return flag_value(own_verdict(model, point.fates[point.member_count() + k]));
      });
  add(flag_variable(taken.spelling(names::probe_beside), "where that probe started",
                    analysis::probe_place_names),
      [](Point point, std::size_t k) { return flag_value(point.probes[k].beside); });
  for (std::size_t i = 0; i < model.dynamic_count; ++i) {
    if (model.states[i].hidden) continue;
    const std::string& name = model.states[i].name;
    add(real_variable(taken.spelling(names::probe_start, name), name + " at t = 0 in that probe"),
        [=](Point point, std::size_t k) {
          return point.members[point.member_count() + k].start[i];
        });
  }
}

}  // namespace

void add_boundary_columns(const study::Study& study, Columns& columns) {
  const record::ResultNames taken = study::result_names_of(study);
  add_evidence(study.model(), taken, columns);
  add_communities(study.model(), taken, columns);
  add_probes(study.model(), taken, columns);
}

}  // namespace refugia::sweep
