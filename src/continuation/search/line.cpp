#include "continuation/search/line.hpp"

#include <fmt/core.h>

#include <iterator>
#include <utility>

namespace refugia::continuation {
namespace {

/// From the middle on, as a model is more often degenerate at an end of a range.
std::vector<Start> gathered(std::vector<const StartingPoints*> points,
                            std::vector<Start> StartingPoints::*list, BranchKind kind) {
  std::rotate(points.begin(), points.begin() + std::ssize(points) / 2, points.end());
  std::vector<Start> starts;
  for (const StartingPoints* point : points) {
    for (const Start& start : point->*list) {
      if (start.kind == kind) starts.push_back(start);
    }
  }
  // A cascade is followed best from its root.
  if (kind == BranchKind::cycle)
    std::ranges::stable_sort(starts, {}, [](const Start& start) { return start.solution.period; });
  return starts;
}

std::string_view failure_in_words(End reason) {
  if (reason == End::jump) return "a rate jumps along it, which collocation cannot follow";
  if (reason == End::degenerate) return "it is not isolated";
  if (reason == End::mesh_limit) return "it needs too fine a mesh";
  return "Newton's method does not converge there, as when solutions are not isolated";
}

std::string omission_of(const Setting& setting, const std::vector<Explorer::Failure>& failures) {
  const Solution& first = failures.front().start.solution;
  return fmt::format("{} at {}{} is on no branch: {}.",
                     first.is_equilibrium() ? "An equilibrium"
                                            : fmt::format("A cycle of period {:.6g}", first.period),
                     setting.box.in_words(first.place),
                     failures.size() > 1 ? fmt::format(", like {} more,", failures.size() - 1) : "",
                     failure_in_words(failures.front().reason));
}

}  // namespace

LineDiagram trace_line(const Setting& setting, const std::vector<const StartingPoints*>& points,
                       const Explorer::Rules& rules, Team& team) {
  Explorer explorer(setting, rules, team);
  const auto explore = [&](std::vector<Start> StartingPoints::*list, BranchKind kind) {
    return explorer.explore(gathered(points, list, kind));
  };
  std::vector<Explorer::Failure> equilibria, cycles;
  equilibria = explore(&StartingPoints::equilibria, BranchKind::equilibrium);
  std::ranges::move(explore(&StartingPoints::attractors, BranchKind::equilibrium),
                    std::back_inserter(equilibria));
  if (rules.follows_cycles) {
    // These are only guesses, from the averaged model, so one that fails is no omission.
    explore(&StartingPoints::equilibria, BranchKind::cycle);
    cycles = explore(&StartingPoints::attractors, BranchKind::cycle);
  }
  // A start may fail because it is a special point, or on an edge where the model degenerates, or
  // because its face is invariant there alone.
  const auto is_harmless = [&](const Explorer::Failure& failure) {
    const double at = failure.start.solution.place[rules.slice.axes[0]];
    return failure.reason == End::boundary || explorer.atlas().comes_near(failure.start) ||
           (failure.reason == End::no_convergence && (at == 0 || at == 1));
  };
  std::erase_if(equilibria, is_harmless);
  std::erase_if(cycles, is_harmless);
  LineDiagram line{{}, explorer.curve_starts()};
  line.diagram = std::move(explorer).finish();
  for (const auto* lost : {&equilibria, &cycles}) {
    if (!lost->empty()) line.diagram.omissions.push_back(omission_of(setting, *lost));
  }
  return line;
}

}  // namespace refugia::continuation
