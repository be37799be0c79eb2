#include "continuation/search/starting_points.hpp"

#include <bit>
#include <utility>

#include "continuation/equations/field.hpp"
#include "continuation/equations/grid_survey.hpp"
#include "continuation/search/simulation.hpp"

namespace refugia::continuation {
namespace {

struct Visit {
  GridIndex index;
  std::vector<Solution> equilibria{}, attractors{};
  Vector sizes{};  ///< that the survey suggests, for each dynamic state
};

/// A state's size is typical of its greatest magnitudes in the solutions. One that is always 0, to
/// within rounding or the error of a simulation, keeps the survey's size.
void set_sizes(Setting& setting, const std::vector<Visit>& visits) {
  std::vector<Vector> seen(setting.sizes.size()), suggested(seen.size());
  const auto note = [&](const Solution& solution, double least) {
    const std::vector<std::size_t> present = states_of(solution.face);
    Vector peaks(present.size());
    for (std::size_t k = 0; k < solution.profile.size(); ++k) {
      const std::size_t column = k % present.size();
      const double at = solution.profile[k];
      peaks[column] = std::max(
          peaks[column], setting.is_population(present[column]) ? std::exp(at) : std::abs(at));
    }
    for (std::size_t column = 0; column < present.size(); ++column) {
      if (std::isnormal(peaks[column]) &&
          (setting.is_population(present[column]) || peaks[column] > least))
        seen[present[column]].push_back(peaks[column]);
    }
  };
  const double tolerance = setting.study.solver().atol;
  for (const Visit& visit : visits) {
    for (const Solution& solution : visit.equilibria) note(solution, tolerance);
    for (const Solution& solution : visit.attractors) {
      if (!solution.is_equilibrium()) note(solution, 100 * tolerance);
    }
    for (std::size_t i = 0; i < seen.size() && !visit.sizes.empty(); ++i)
      suggested[i].push_back(visit.sizes[setting.equations.states[i]]);
  }
  for (std::size_t i = 0; i < seen.size(); ++i) {
    Vector& values = seen[i].empty() ? suggested[i] : seen[i];
    std::ranges::sort(values);
    if (!values.empty()) setting.sizes[i] = values[values.size() * 2 / 3];
  }
}

/// The generations of a cycle, its seasons, or its rises through the mean. A long cycle is doubled
/// less often than a short one.
std::size_t turns_of(const Setting& setting, const Solution& solution) {
  if (setting.equations.is_forced)
    return std::lround(solution.period / forcing_period_at(setting, solution.place));
  const std::size_t nodes = solution.mesh.nodes(), width = solution.width();
  if (solution.mesh.is_discrete()) return nodes;
  const Vector means = means_of(solution.mesh, solution.profile, width);
  std::size_t fewest = nodes;
  for (std::size_t i = 0; i < width; ++i) {
    const auto is_high = [&](std::size_t node) {
      return solution.profile[node % nodes * width + i] > means[i];
    };
    std::size_t rises = 0;
    for (std::size_t node = 0; node < nodes; ++node)
      rises += !is_high(node) && is_high(node + 1) ? 1 : 0;
    if (rises > 0) fewest = std::min(fewest, rises);
  }
  return fewest;
}

std::vector<Start> starts_from(const Setting& setting, std::vector<Solution> solutions) {
  std::vector<Start> starts;
  for (Solution& solution : solutions) {
    const std::vector<std::size_t> present = states_of(solution.face);
    for (std::size_t k = 0; k < solution.profile.size(); ++k) {
      const std::size_t state = present[k % present.size()];
      if (!setting.is_population(state)) solution.profile[k] /= setting.sizes[state];
    }
    const BranchKind kind = solution.is_equilibrium() ? BranchKind::equilibrium : BranchKind::cycle;
    const int doublings = std::bit_width(turns_of(setting, solution)) - 1;
    starts.push_back({.kind = kind, .solution = std::move(solution), .doublings = doublings});
  }
  return starts;
}

}  // namespace

std::map<GridIndex, StartingPoints> find_starting_points(Setting& setting,
                                                         const std::set<GridIndex>& surveyed,
                                                         const std::set<GridIndex>& simulated,
                                                         Team& team) {
  const GridSurveyor surveyor(setting.study);
  std::vector<Visit> visits;
  visits.reserve(surveyed.size());
  for (const GridIndex& index : surveyed) visits.push_back({index});
  for_each_in_parallel(visits.size(), team.size(), [&](std::size_t i) {
    if (!team.proceed()) return;
    Visit& visit = visits[i];
    const GridSurvey survey = surveyor.at(setting.box.point_of(visit.index));
    visit.sizes = survey.sizes;
    for (const analysis::Equilibrium& equilibrium : survey.equilibria)
      visit.equilibria.push_back(
          constant_solution(setting, setting.box.place_of(visit.index), equilibrium.state));
    if (simulated.contains(visit.index))
      visit.attractors = simulated_attractors(setting, visit.index);
  });
  set_sizes(setting, visits);
  std::map<GridIndex, StartingPoints> found;
  for (Visit& visit : visits) {
    found[visit.index] = {starts_from(setting, std::move(visit.equilibria)),
                          starts_from(setting, std::move(visit.attractors))};
  }
  return found;
}

}  // namespace refugia::continuation
