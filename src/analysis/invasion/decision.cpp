#include "analysis/invasion/decision.hpp"

#include <algorithm>

namespace refugia::analysis {
namespace {

void note_persistence(const Context& context, const Orbits& orbits) {
  const auto persists = [&](const Fate& fate) {
    return own_verdict(context.model, fate) == Verdict::permanent;
  };
  for (std::size_t j = 0; j < orbits.fates.size(); ++j) {
    Fate& fate = orbits.fates[j];
    const std::span<const StateEnd> ends = orbits.ends[j].states;
    if (fate.kind != Kind::undecided || !fate.starts_positive || ends.empty() ||
        orbits.ends[j].has_state_below_range())
      continue;
    // A probe starts near an unstable state, so it is no sign of escape that it grows.
    const bool is_exempt =
        j >= orbits.members && std::ranges::any_of(orbits.fates.first(orbits.members), persists);
    if (!is_exempt && std::ranges::any_of(ends, &StateEnd::may_escape)) continue;
    for (std::size_t i = 0; i < context.dimension(); ++i) {
      if (fate.states[i].survival == Survival::unknown)
        fate.states[i].survival = Survival::persists;
    }
  }
}

// An orbit that left the solver's range comes back along the boundary, as the probes near the faces
// do. Those that could be followed speak for it.
Verdict verdict_of_orbits(const Context& context, const Orbits& orbits) {
  std::array<std::size_t, verdict_names.size()> counts{};
  bool has_spoken = false;
  for (std::size_t j = orbits.fates.size(); j-- > 0;) {
    const Fate& fate = orbits.fates[j];
    const Verdict own = own_verdict(context.model, fate);
    const bool is_probe = j >= orbits.members;
    const bool is_lost = own == Verdict::undecided && fate.reason == Reason::below_range;
    if (is_lost && (is_probe ? orbits.ends[j].has_state_below_range() : has_spoken)) continue;
    has_spoken |= is_probe;
    ++counts[static_cast<std::size_t>(own)];
  }
  return joint_verdict(counts);
}

// A jump can empty a population from far inside, however the boundary repels. Any population that
// ends at 0 is taken for such a one.
bool has_overshot(const Context& context, const OrbitEnd& end) {
  return (context.model.is_map || !context.model.impulses.empty()) &&
         std::ranges::any_of(end.states,
                             [](const StateEnd& state) { return !state.is_positive(); });
}

Reason objection_to(Verdict verdict, const Context& context, const Survey& survey,
                    const Boundary& boundary, const Orbits& orbits) {
  const std::span<const Community> communities = boundary.communities;
  for (std::size_t j = 0; j < orbits.fates.size() && boundary.repels; ++j) {
    const Fate& fate = orbits.fates[j];
    const Verdict own = own_verdict(context.model, fate);
    if (fate.starts_positive && (own == Verdict::extinction || own == Verdict::impermanent) &&
        !has_overshot(context, orbits.ends[j]))
      return Reason::contradiction;
  }
  if (!orbits.probed || survey.totals.are_mixed()) return Reason::none;
  if (verdict == Verdict::permanent) {
    if (!boundary.cycles.empty() || std::ranges::any_of(communities, &Community::attracts))
      return Reason::contradiction;
    // At an equilibrium the probe has settled what an exponent of 0 leaves open.
    const auto is_open = [&](const Community& community) {
      return community.is_on_threshold() && !community.is_steady(context);
    };
    return std::ranges::any_of(communities, is_open) ? Reason::weak_invasion : Reason::none;
  }
  const auto is_stable_inside = [&](const Equilibrium& equilibrium) {
    return equilibrium.interior && stability_on_face(context, equilibrium) == FaceStability::stable;
  };
  const bool denies_persistence = verdict == Verdict::extinction ||
                                  verdict == Verdict::impermanent || verdict == Verdict::unbounded;
  return denies_persistence && std::ranges::any_of(survey.equilibria, is_stable_inside)
             ? Reason::contradiction
             : Reason::none;
}

// Beside an exponent of 0 a probe hardly moves, and no larger budget would mend that.
bool is_held_up_by_threshold(const Boundary& boundary, const Orbits& orbits) {
  const auto has_no_reason = [](const Fate& fate) { return fate.reason == Reason::none; };
  return std::ranges::all_of(orbits.fates.first(orbits.members), has_no_reason) &&
         std::ranges::any_of(boundary.communities, &Community::is_on_threshold);
}

std::optional<std::size_t> dissenting_probe(const Context& context, const Orbits& orbits) {
  const auto verdict = [&](const Fate& fate) { return own_verdict(context.model, fate); };
  for (std::size_t j = orbits.members; j < orbits.fates.size(); ++j) {
    const Verdict own = verdict(orbits.fates[j]);
    if (own != Verdict::undecided && own != Verdict::failed &&
        std::ranges::count(orbits.fates.first(orbits.members), own, verdict) == 0)
      return j - orbits.members;
  }
  return std::nullopt;
}

}  // namespace

Decision decide(const Context& context, const Survey& survey, const Boundary& boundary,
                const Orbits& orbits) {
  if (boundary.repels) note_persistence(context, orbits);
  Decision decision{verdict_of_orbits(context, orbits)};
  decision.dissenting_probe = dissenting_probe(context, orbits);
  decision.reason = objection_to(decision.verdict, context, survey, boundary, orbits);
  if (decision.reason != Reason::none) decision.verdict = Verdict::undecided;
  if (decision.verdict == Verdict::undecided && decision.reason == Reason::none &&
      is_held_up_by_threshold(boundary, orbits))
    decision.reason = Reason::weak_invasion;
  if (decision.verdict == Verdict::permanent)
    decision.evidence =
        boundary.repels ? PermanenceEvidence::invasion : PermanenceEvidence::sampled;
  return decision;
}

}  // namespace refugia::analysis
