#include "sweep/counterexamples.hpp"

#include <algorithm>
#include <utility>

namespace refugia::sweep {
namespace {

using analysis::ClaimResult;

solver::Settings tightened(solver::Settings settings) {
  constexpr double factor = 100, tightest = 1e-13;
  const double rtol = std::max(settings.rtol / factor, std::min(settings.rtol, tightest));
  settings.atol *= rtol / settings.rtol;
  settings.rtol = rtol;
  return settings;
}

// An equilibrium that is stable by its roots attracts some history, whatever the solver's error.
bool needs_repeating(const PointWork& point, const ClaimResult& result) {
  return result.applies && result.witness && !point.orbit_ends[*result.witness].states.empty();
}

PointWork with_one_member(const study::Study& study, const PointWork& point, std::size_t member) {
  PointWork copy;
  copy.parameters = point.parameters;
  copy.members.emplace_back().history =
      member < point.member_count()
          ? study.history(member, point.parameters)
          : history_of(point.survey, point.probes[member - point.member_count()]);
  return copy;
}

}  // namespace

void CounterexampleCheck::confirm(std::span<PointWork> points, const std::atomic<bool>* stop) {
  std::vector<std::pair<std::size_t, std::size_t>> witnesses;  // each a point and a member
  std::vector<PointWork> repeats;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const auto first = static_cast<std::ptrdiff_t>(witnesses.size());
    for (const ClaimResult& result : points[i].claims) {
      if (!needs_repeating(points[i], result)) continue;
      const std::pair witness(i, result.witness.value_or(0));
      if (std::find(witnesses.begin() + first, witnesses.end(), witness) != witnesses.end())
        continue;
      witnesses.push_back(witness);
      repeats.push_back(with_one_member(study_, points[i], witness.second));
    }
  }
  if (repeats.empty()) return;
  if (!tight_)
    tight_.emplace(tight_plan_.emplace(study_, tightened(study_.solver())), false, threads_);
  if (!tight_->analyse(repeats, stop)) return;
  threads_.for_each(repeats.size(), stop,
                    [&](std::size_t k) { repeats[k].claims = theory_.check(repeats[k]); });
  for (std::size_t k = 0; k < repeats.size(); ++k) {
    const auto [point, member] = witnesses[k];
    for (std::size_t c = 0; c < points[point].claims.size(); ++c) {
      ClaimResult& result = points[point].claims[c];
      if (!result.applies || result.witness != member ||
          repeats[k].claims[c].conclusion == analysis::Conclusion::fails)
        continue;
      result.conclusion = analysis::Conclusion::undecided;
      result.witness.reset();
    }
  }
}

}  // namespace refugia::sweep
