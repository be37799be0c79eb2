#include "analysis/invasion/heteroclinic.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <utility>

#include "analysis/criteria/boundary.hpp"
#include "analysis/generic_share.hpp"
#include "analysis/invasion/invasion_graph.hpp"

namespace refugia::analysis {
namespace {

// The limit of the dynamics as all depths go to infinity, in which only their ratios matter.
class SaddleWalk {
 public:
  SaddleWalk(const InvariantFaces& faces, std::span<const Community> communities)
      : faces_(faces), communities_(communities) {}

  std::optional<HeteroclinicCycle> from(std::size_t saddle, std::vector<double> depths) {
    using namespace criteria::saddle_cycle;
    saddle_ = saddle;
    depths_ = std::move(depths);
    HeteroclinicCycle cycle;
    double uncertainty = 0;
    for (int passage = -2 * passages; passage < passages; ++passage) {
      const std::optional<double> stay = pass();
      if (!stay) return std::nullopt;
      if (passage < 0) continue;
      cycle.growth += std::log(*stay) / passages;
      cycle.saddles.push_back(saddle_);
      for (const Invasion& invasion : communities_[saddle_].invasions) {
        if (invasion.grows()) uncertainty = std::max(uncertainty, invasion.error / invasion.rate);
      }
    }
    const std::optional<std::size_t> next = first_to_arrive();
    if (!next || !(cycle.growth > growth_in_errors * uncertainty)) return std::nullopt;
    std::ranges::sort(cycle.saddles);
    cycle.saddles.erase(std::unique(cycle.saddles.begin(), cycle.saddles.end()),
                        cycle.saddles.end());
    cycle.arrival = saddle_;
    for (const double depth : depths_) cycle.depths.push_back(depth / depths_[*next]);
    return cycle;
  }

 private:
  [[nodiscard]] double time_to_arrive(std::size_t i) const {
    const Invasion& invasion = communities_[saddle_].invasions[i];
    return invasion.grows() ? depths_[i] / invasion.rate : infinite;
  }

  [[nodiscard]] std::optional<std::size_t> first_to_arrive() const {
    std::size_t first = 0;
    for (std::size_t i = 1; i < depths_.size(); ++i) {
      if (time_to_arrive(i) < time_to_arrive(first)) first = i;
    }
    return std::isnormal(time_to_arrive(first)) ? std::optional(first) : std::nullopt;
  }

  // Moves to the next saddle, and gives the stay as a multiple of the one before.
  std::optional<double> pass() {
    constexpr double deepest = 1e200;
    const std::optional<std::size_t> invader = first_to_arrive();
    if (!invader) return std::nullopt;
    const auto [known, is_new] = successors_.try_emplace({saddle_, *invader});
    if (is_new) known->second = successor(faces_, communities_, saddle_, *invader);
    const std::optional<std::size_t> next = known->second;
    if (!next) return std::nullopt;
    const double stay = time_to_arrive(*invader);
    const Community &here = communities_[saddle_], &there = communities_[*next];
    for (std::size_t i = 0; i < depths_.size(); ++i) {
      const bool stays_rare = here.absent[i] && there.absent[i];
      depths_[i] = stays_rare ? std::min(depths_[i] / stay - here.invasions[i].rate, deepest) : 0;
      if (std::isnan(depths_[i])) return std::nullopt;
    }
    saddle_ = *next;
    return stay;
  }

  const InvariantFaces& faces_;
  std::span<const Community> communities_;
  std::map<std::pair<std::size_t, std::size_t>, std::optional<std::size_t>> successors_;
  std::size_t saddle_ = 0;
  std::vector<double> depths_;
};

// A population's greatest value at the cycle's saddles, and the number of them that have it.
std::pair<double, std::size_t> presence(const HeteroclinicCycle& cycle,
                                        std::span<const Community> communities, std::size_t state) {
  std::pair<double, std::size_t> found{-infinite, 0};
  for (const std::size_t saddle : cycle.saddles) {
    found.first = std::max(found.first, communities[saddle].fate.states[state].limsup);
    found.second += communities[saddle].absent[state] ? 0 : 1;
  }
  return found;
}

}  // namespace

std::vector<HeteroclinicCycle> attracting_cycles(const InvariantFaces& faces,
                                                 std::span<const Community> communities) {
  std::vector<HeteroclinicCycle> cycles;
  SaddleWalk walk(faces, communities);
  for (std::size_t saddle = 0; saddle < communities.size(); ++saddle) {
    const Community& start = communities[saddle];
    for (std::size_t invader = 0; invader < start.absent.size(); ++invader) {
      if (!start.invasions[invader].grows()) continue;
      // The invader comes first, with the others close behind or far behind.
      for (const double behind : {2.0, 1000.0}) {
        std::vector<double> depths(start.absent.size());
        for (std::size_t i = 0; i < depths.size(); ++i) {
          const double lead = i == invader ? 1 : behind + generic_share(i);
          if (start.absent[i]) depths[i] = lead * std::abs(start.invasions[i].rate);
        }
        std::optional<HeteroclinicCycle> cycle = walk.from(saddle, std::move(depths));
        if (cycle && std::ranges::count(cycles, cycle->saddles, &HeteroclinicCycle::saddles) == 0)
          cycles.push_back(std::move(*cycle));
      }
    }
  }
  return cycles;
}

bool is_on_cycle(const Context& context, const HeteroclinicCycle& cycle,
                 std::span<const Community> communities, std::span<const StateEnd> ends) {
  using namespace criteria::saddle_cycle;
  const auto depth_below = [&](double level, std::size_t i) {
    return std::log(level) - ends[i].coordinate;
  };
  double deepest = 0, highest_peak = 0;
  for (std::size_t i = 0; i < ends.size(); ++i) {
    if (!context.can_be_lost(i)) continue;
    const auto [peak, saddles] = presence(cycle, communities, i);
    if (saddles == 0) continue;
    if (!ends[i].is_positive()) return false;
    deepest = std::max(deepest, depth_below(peak, i));
    highest_peak = std::max(highest_peak, peak);
  }
  for (std::size_t i = 0; i < ends.size(); ++i) {
    const bool is_outside = context.can_be_lost(i) && presence(cycle, communities, i).second == 0;
    if (is_outside && depth_below(highest_peak, i) < least_depth) return false;
  }
  const auto is_at = [&](std::size_t saddle) {
    for (std::size_t i = 0; i < ends.size(); ++i) {
      if (!context.can_be_lost(i) || communities[saddle].absent[i]) continue;
      if (depth_below(communities[saddle].fate.states[i].liminf, i) > resident_depth) return false;
    }
    return true;
  };
  return deepest > least_depth && deepest * cycle.growth > least_deepening &&
         std::ranges::any_of(cycle.saddles, is_at);
}

// The connections may pass beyond the saddles, so no bound is established but a liminf of 0.
// Time averages have no limit on such a cycle.
void describe_heteroclinic(const Context& context, const HeteroclinicCycle& cycle,
                           std::span<const Community> communities, Fate& fate) {
  fate.kind = Kind::heteroclinic;
  fate.reason = Reason::none;
  fate.clear_attractor_figures();
  fate.settle_time = fate.end_time;
  std::ranges::fill(fate.states, StateFate{});
  for (std::size_t i = 0; i < context.dimension(); ++i) {
    if (!context.model.states[i].is_judged()) continue;
    const auto [peak, saddles] = presence(cycle, communities, i);
    StateFate& state = fate.states[i];
    state.limsup = peak;
    for (const std::size_t saddle : cycle.saddles)
      state.liminf = std::fmin(state.liminf, communities[saddle].fate.states[i].liminf);
    state.survival = saddles == cycle.saddles.size() ? Survival::persists : Survival::recurs;
    if (state.survival == Survival::recurs) state.liminf_error = 0;
    if (saddles == 0) state = dying_at(missing);
  }
}

}  // namespace refugia::analysis
