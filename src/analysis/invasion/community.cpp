#include "analysis/invasion/community.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "analysis/classify/attractors.hpp"
#include "analysis/classify/known_equilibria.hpp"
#include "analysis/criteria/general.hpp"

namespace refugia::analysis {
namespace {

bool is_met_by(const Community& community, std::size_t population) {
  const Invasion& own = community.invasions[population];
  // The stages of one species share a rate, and invade together.
  const auto invades_first = [&](const Invasion& other) {
    return other.grows() && !(std::abs(other.rate - own.rate) <= other.error + own.error);
  };
  return !std::isnan(own.rate) && std::ranges::none_of(community.invasions, invades_first);
}

}  // namespace

bool Community::can_be_invaded() const { return std::ranges::any_of(invasions, &Invasion::grows); }

bool Community::attracts() const {
  for (std::size_t i = 0; i < absent.size(); ++i) {
    if (absent[i] && !invasions[i].falls()) return false;
  }
  return true;
}

bool Community::has_exponents() const {
  return std::ranges::any_of(invasions, [](const Invasion& one) { return !std::isnan(one.rate); });
}

StateSet lost_in(const Context& context, const Fate& fate) {
  StateSet lost(context.dimension());
  for (std::size_t i = 0; i < lost.size(); ++i)
    lost[i] = context.can_be_lost(i) && fate.states[i].survival == Survival::dies;
  return lost;
}

StateSet absent_at(const Context& context, const Equilibrium& equilibrium) {
  StateSet absent(context.dimension());
  for (std::size_t i = 0; i < absent.size(); ++i)
    absent[i] = context.can_be_lost(i) && lacks(context, equilibrium, i);
  return absent;
}

FaceStability stability_on_face(const Context& context, const Equilibrium& equilibrium) {
  if (equilibrium.singular) return FaceStability::unknown;
  if (!equilibrium.root) {
    bool has_no_resident = true;
    for (std::size_t i = 0; i < context.dimension(); ++i)
      has_no_resident &= lacks(context, equilibrium, i) || !context.model.states[i].is_judged();
    return has_no_resident ? FaceStability::stable : FaceStability::unknown;
  }
  if (std::abs(equilibrium.root->real()) <= neutral_width(equilibrium))
    return FaceStability::unknown;
  return equilibrium.root->real() < 0 ? FaceStability::stable : FaceStability::unstable;
}

Community community_at(const Context& context, const Equilibrium& equilibrium) {
  Community community{absent_at(context, equilibrium), {}, {}};
  community.fate.kind = Kind::equilibrium;
  community.fate.lyapunov = equilibrium.leading_rate;
  community.fate.lyapunov_error = neutral_width(equilibrium);
  community.fate.states.resize(equilibrium.state.size());
  community.invasions.resize(context.dimension());
  for (std::size_t i = 0; i < context.dimension(); ++i) {
    const double value = equilibrium.state[i];
    const double error =
        std::max(criteria::accuracy::newton, equilibrium.state_error) * context.scale(i, value);
    const Survival survival = lacks(context, equilibrium, i) ? Survival::dies : Survival::persists;
    community.fate.states[i] = {value, value, value, error, error, error, survival};
    if (context.is_counter(i)) community.fate.states[i] = {.ignorable = true};
    if (community.absent[i])
      community.invasions[i] = {equilibrium.invasion_rate[i], neutral_width(equilibrium)};
  }
  return community;
}

const Community* community_of(const Context& context, std::span<const Community> communities,
                              const Fate& fate) {
  const StateSet lost = lost_in(context, fate);
  const auto found = std::ranges::find_if(communities, [&](const Community& community) {
    return community.absent == lost && is_same_attractor(context.model, community.fate, fate);
  });
  return found == communities.end() ? nullptr : &*found;
}

std::vector<std::size_t> hardest_to_invade_first(std::span<const Community> communities) {
  std::vector<std::size_t> order(communities.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](std::size_t index) {
    double best = -infinite;
    for (const Invasion& invasion : communities[index].invasions)
      best = std::fmax(best, invasion.rate);
    return std::pair(best, index);
  });
  return order;
}

std::vector<Invasion> invasions_when_rare(const Context& context,
                                          std::span<const Community> communities,
                                          std::span<const Equilibrium> equilibria) {
  std::vector<Invasion> result(context.dimension());
  for (std::size_t i = 0; i < result.size(); ++i) {
    if (!context.can_be_lost(i)) continue;
    for (const Community& community : communities) {
      if (is_met_by(community, i) && !(community.invasions[i].rate >= result[i].rate))
        result[i] = community.invasions[i];
    }
    if (!std::isnan(result[i].rate)) continue;
    const Equilibrium* const met = met_by_invader(equilibria, i);
    if (met != nullptr && stability_on_face(context, *met) != FaceStability::unstable)
      result[i] = {met->invasion_rate[i], neutral_width(*met)};
  }
  return result;
}

}  // namespace refugia::analysis
