#include "analysis/classify/known_equilibria.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/criteria/rest.hpp"
#include "analysis/fate.hpp"

namespace refugia::analysis {
namespace {

// The rightmost root, with the invasion rates of the populations that the member has.
double leading_rate_for(const Context& context, const Equilibrium& equilibrium,
                        const StateSet& absent) {
  double rate = -std::numeric_limits<double>::infinity();
  bool has_resident = false;
  for (std::size_t i = 0; i < context.dimension(); ++i) {
    if (!lacks(context, equilibrium, i)) {
      has_resident |= context.model.states[i].is_judged();
    } else if (!absent[i]) {
      rate = std::max(rate, equilibrium.invasion_rate[i]);
    }
  }
  if (equilibrium.singular || (has_resident && !equilibrium.root)) return rate > 0 ? rate : missing;
  if (equilibrium.root) rate = std::max(rate, equilibrium.root->real());
  return std::isinf(rate) ? missing : rate;
}

void note_if_stable(const Context& context, std::size_t index, KnownEquilibria& known) {
  const Equilibrium& equilibrium = known[index];
  const double decay = -leading_rate_for(context, equilibrium, known.absent);
  if (decay > neutral_width(equilibrium)) known.stable.push_back({index, decay});
}

// Both which equilibria attract and whether theorems apply depend on the absent populations.
void follow_absences(const Context& context, KnownEquilibria& known) {
  known.none_absent = true;
  for (std::size_t i = 0; i < context.dimension(); ++i)
    known.none_absent &= !known.absent[i] || !context.can_be_lost(i);
  known.stable.clear();
  for (std::size_t index = 0; index < known.size(); ++index) note_if_stable(context, index, known);
}

struct Neighbour {
  const Equilibrium* equilibrium = nullptr;
  double distance = criteria::equilibria::neighbourhood;
};

// The nearest in the neighbourhood that lacks just the dying.
Neighbour nearest_known(const Evidence& evidence, const StateSet& dying,
                        const KnownEquilibria& known) {
  Neighbour nearest;
  for (std::size_t index = 0; index < known.size(); ++index) {
    const Equilibrium& candidate = known[index];
    bool same_face = true;
    for (std::size_t i = 0; same_face && i < evidence.context.dimension(); ++i)
      same_face = lacks(evidence.context, candidate, i) == dying[i];
    if (!same_face) continue;
    const double away = distance_from(evidence.context, candidate, evidence.now);
    if (away < nearest.distance) nearest = {&candidate, away};
  }
  return nearest;
}

}  // namespace

void reset(KnownEquilibria& known, const Context& context, std::span<const double> parameters,
           std::span<const Equilibrium> given, const PresentState& start) {
  known.parameters = parameters;
  known.given = given;
  known.found.clear();
  known.searches = 0;
  known.absent.resize(context.dimension());
  for (std::size_t i = 0; i < context.dimension(); ++i)
    known.absent[i] = context.is_population(i) && start.states[i].value == 0;
  follow_absences(context, known);
}

bool note_appearances(KnownEquilibria& known, const Context& context, const PresentState& now) {
  bool any = false;
  for (std::size_t i = 0; i < context.dimension(); ++i) {
    if (known.absent[i] && now.states[i].value > 0) known.absent[i] = false, any = true;
  }
  if (any) follow_absences(context, known);
  return any;
}

double offset_from(const Context& context, const Equilibrium& equilibrium, std::size_t state,
                   double value) {
  if (context.is_counter(state)) return 0;
  const double rest = equilibrium.state[state];
  return std::max(std::abs(value - rest) / context.scale(state, rest) - context.noise(), 0.0);
}

double distance_from(const Context& context, const Equilibrium& equilibrium,
                     const PresentState& now) {
  double farthest = 0;
  for (std::size_t i = 0; i < context.dimension(); ++i) {
    if (lacks(context, equilibrium, i)) continue;
    farthest = std::max({farthest, offset_from(context, equilibrium, i, now.states[i].recent_low),
                         offset_from(context, equilibrium, i, now.states[i].recent_high)});
  }
  return farthest;
}

void search_near_orbit(const Evidence& evidence, const StateSet& dying, KnownEquilibria& known) {
  using namespace criteria::equilibria;
  const Context& context = evidence.context;
  if (known.searches == most_searches || context.forced) return;
  double motion = 0;
  for (std::size_t i = 0; i < context.dimension(); ++i) {
    if (dying[i] || context.is_counter(i)) continue;
    motion = std::max(motion, relative_range(context, i, evidence.orbit.windows.over_last(1, i)));
  }
  if (motion > first_search_motion * std::pow(next_search_motion, known.searches)) return;
  const Neighbour nearest = nearest_known(evidence, dying, known);
  const bool has_neighbour = nearest.equilibrium != nullptr;
  if (has_neighbour && nearest.distance < explained_within_motions * motion + explained_within)
    return;

  ++known.searches;
  std::vector<double> guess(context.dimension());
  for (std::size_t i = 0; i < guess.size(); ++i)
    guess[i] = dying[i] ? 0 : evidence.now.states[i].value;
  auto refined = context.finder.refine(known.parameters, guess);
  if (!refined) return;
  if (has_neighbour &&
      distance_from(context, *refined, evidence.now) > new_if_nearer * nearest.distance) {
    return;
  }
  known.found.push_back(std::move(*refined));
  note_if_stable(context, known.size() - 1, known);
}

bool is_near_unstable(const Evidence& evidence, const StateSet& dying,
                      const KnownEquilibria& known) {
  const auto [equilibrium, distance] = nearest_known(evidence, dying, known);
  if (equilibrium == nullptr || !(distance < criteria::equilibria::beside_unstable)) return false;
  // A population that has run out, as in a map that overshoots, cannot invade.
  StateSet gone = known.absent;
  for (std::size_t i = 0; i < gone.size(); ++i) {
    gone[i] = gone[i] || (dying[i] && !evidence.now.states[i].below_range &&
                          evidence.orbit.windows.over_last(1, i).high == -infinite);
  }
  return leading_rate_for(evidence.context, *equilibrium, gone) > neutral_width(*equilibrium);
}

bool may_spiral_in(const Evidence& evidence, const StateSet& dying, const KnownEquilibria& known,
                   std::size_t loops) {
  using namespace criteria::equilibria;
  const Context& context = evidence.context;
  for (std::size_t index = 0; index < known.size(); ++index) {
    const Equilibrium& candidate = known[index];
    const double rate = leading_rate_for(context, candidate, known.absent);
    const double width = neutral_width(candidate);
    const double near = rate < -width ? neighbourhood : beside_neutral;
    bool inside = rate <= width;
    for (std::size_t i = 0; inside && i < context.dimension(); ++i) {
      if (dying[i]) continue;
      const Segment seen = evidence.orbit.returns.over_last(loops, i);
      inside = offset_from(context, candidate, i, value_of(context, i, seen.low)) < near &&
               offset_from(context, candidate, i, value_of(context, i, seen.high)) < near;
    }
    if (inside) return true;
  }
  return false;
}

double least_damping_within(const Evidence& evidence, const StateSet& left_out,
                            const KnownEquilibria& known, std::size_t loops) {
  const Context& context = evidence.context;
  double least = infinite;
  for (std::size_t index = 0; index < known.size(); ++index) {
    const Equilibrium& focus = known[index];
    if (!focus.root || !(focus.root->imag() > focus.root_error)) continue;
    bool inside = true;
    for (std::size_t i = 0; inside && i < context.dimension(); ++i) {
      if (left_out[i]) continue;
      const Segment seen = evidence.orbit.returns.over_last(loops, i);
      const double nearest = std::max(value_of(context, i, seen.low),
                                      std::min(focus.state[i], value_of(context, i, seen.high)));
      inside = offset_from(context, focus, i, nearest) < criteria::equilibria::neighbourhood;
    }
    const double damping = std::abs(focus.root->real());
    if (inside) least = std::min(least, damping > focus.root_error ? damping : 0);
  }
  return least;
}

}  // namespace refugia::analysis
