#include "continuation/arclength/boundary_starts.hpp"

#include <utility>

namespace refugia::continuation {
namespace {

/// A direction in which the states beyond `face` grow alike.
Vector growth_beyond(const Solution& solution, const Face& face) {
  const std::vector<std::size_t> present = states_of(solution.face);
  Vector direction(solution.profile.size());
  for (std::size_t k = 0; k < direction.size(); ++k)
    direction[k] = face[present[k % present.size()]] ? 0 : 1;
  return direction;
}

}  // namespace

Start limit_curve_from(Solution solution, const Face& face, BranchKind kind, std::size_t axis) {
  // Far enough that even a response in the 0.2nd power of a population has vanished.
  constexpr double further_fall = 120;
  solution.profile = plus(solution.profile, -further_fall, growth_beyond(solution, face));
  return {.kind = kind, .solution = std::move(solution), .limit_face = face, .axis = axis};
}

Finding invasion_at(const Setting& setting, const Solution& solution, const Vector& mode,
                    std::size_t axis) {
  constexpr double first_level = -7;
  Finding finding{{.kind = SpecialKind::transcritical, .period = solution.period}};
  const std::optional<Solution> joined = invaded(setting, solution, mode, first_level);
  if (!joined) return finding;
  for (const std::size_t i : states_of(solution.face, false)) {
    if (joined->face[i]) finding.special.invaders.push_back(setting.equations.states[i]);
  }
  finding.branches.push_back(
      {.kind = solution.is_equilibrium() ? BranchKind::equilibrium : BranchKind::cycle,
       .solution = *joined,
       .direction = growth_beyond(*joined, solution.face),
       .limit_face = solution.face});
  finding.curves.push_back(
      limit_curve_from(*joined, solution.face, BranchKind::transcritical, axis));
  return finding;
}

}  // namespace refugia::continuation
