#include "analysis/invasion/boundary.hpp"

#include <algorithm>
#include <utility>

#include "analysis/invasion/invasion_graph.hpp"

namespace refugia::analysis {

void add_community_at(const Context& context, const Survey& survey, const Equilibrium& equilibrium,
                      Boundary& boundary) {
  const FaceStability stability = stability_on_face(context, equilibrium);
  boundary.has_gaps |= stability == FaceStability::unknown;
  if (stability != FaceStability::stable || survey.totals.are_mixed()) return;
  Community community = community_at(context, equilibrium);
  if (community_of(context, boundary.communities, community.fate) == nullptr)
    boundary.communities.push_back(std::move(community));
}

Boundary boundary_of_equilibria(const Context& context, const Survey& survey) {
  Boundary boundary;
  boundary.has_gaps = survey.totals.are_mixed() || survey.forcing ||
                      survey.faces.lacks_exponents() || !survey.year_classes.empty();
  for (const Equilibrium& equilibrium : survey.equilibria) {
    if (!equilibrium.interior) add_community_at(context, survey, equilibrium, boundary);
  }
  return boundary;
}

bool add_community_of(const Context& context, const Survey& survey, const Fate& fate,
                      const OrbitEnd& end, Boundary& boundary) {
  if (!end.snapshot || end.states.empty()) return false;
  const StateSet lost = lost_in(context, fate);
  if (is_empty(lost)) return false;
  const auto is_unknown = [](const StateFate& state) {
    return state.survival == Survival::unknown && !state.ignorable;
  };
  if (std::ranges::any_of(std::span(fate.states).first(lost.size()), is_unknown)) return false;
  // At a singular point the rates depend on the ratios of the rare, and no one exponent holds.
  const auto is_singular_there = [&](const Equilibrium& equilibrium) {
    return equilibrium.singular && absent_at(context, equilibrium) == lost;
  };
  // Nor does one hold for a population that runs out, or while the forcing still changes.
  bool runs_out = false;
  for (std::size_t i = 0; i < lost.size(); ++i)
    runs_out |= lost[i] && survey.faces.lacks_exponent(i);
  if (std::ranges::any_of(survey.landmarks(), is_singular_there) || runs_out ||
      (survey.forcing && survey.forcing->settled_from() > fate.end_time / 2)) {
    boundary.has_gaps = true;
    return false;
  }
  if (community_of(context, boundary.communities, fate) != nullptr) return false;
  boundary.communities.push_back({lost, fate, std::vector<Invasion>(lost.size())});
  return true;
}

void find_cycles(const Survey& survey, Boundary& boundary) {
  boundary.cycles.clear();
  if (has_cycle_of_invasions(boundary.communities))
    boundary.cycles = attracting_cycles(survey.faces, boundary.communities);
}

void settle_whether_it_repels(const Survey& survey, Boundary& boundary) {
  const std::span<const Community> communities = boundary.communities;
  // On a level of a total, not all populations can be absent together.
  const bool has_all_faces = survey.totals.levels().empty();
  boundary.has_gaps = boundary.has_gaps || !are_all_invasions_followed(survey.faces, communities) ||
                      (has_all_faces && !has_an_end(communities, survey.faces.smallest_face()));
  boundary.repels =
      !boundary.has_gaps && !communities.empty() && boundary.cycles.empty() &&
      std::ranges::all_of(communities, &Community::can_be_invaded) &&
      (!has_cycle_of_invasions(communities) || has_average_lyapunov_function(communities));
}

}  // namespace refugia::analysis
