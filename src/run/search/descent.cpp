#include "run/search/descent.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "run/search/criteria.hpp"

namespace refugia::run::search {

Generation::Generation(Evolution& evolution, const Problem& problem,
                       std::size_t draws_per_offspring)
    : offspring_(criteria::batch), shortfalls_(criteria::batch) {
  for (std::size_t i = 0; i < criteria::batch; ++i) {
    for (std::size_t draw = 0; draw < draws_per_offspring; ++draw) {
      offspring_[i] = evolution.draw();
      Location location = problem.space.location_at(offspring_[i]);
      shortfalls_[i] = problem.precondition.shortfall(location);
      if (shortfalls_[i]) continue;
      admitted_.push_back(std::move(location));
      break;
    }
  }
}

Score Generation::select(Evolution& evolution, std::span<const Score> scores) const {
  std::vector<Score> all;
  all.reserve(shortfalls_.size());
  auto computed = scores.begin();
  for (const std::optional<Score>& shortfall : shortfalls_)
    all.push_back(shortfall ? *shortfall : *computed++);
  std::vector<std::size_t> order(all.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, [&](std::size_t i, std::size_t j) { return all[i] < all[j]; });
  std::vector<Shares> ranked;
  ranked.reserve(order.size());
  for (const std::size_t i : order) ranked.push_back(offspring_[i]);
  evolution.select(ranked);
  return all[order.front()];
}

Descent::Descent(Problem& problem, const Objective& objective, std::uint64_t start, double step)
    : problem_(problem),
      objective_(objective),
      evolution_(problem.space.shares_of(problem.chosen.location(start)), step,
                 problem.new_stream()),
      best_{problem.observations.score(objective, start)} {}

std::vector<Location> Descent::propose() {
  while (!has_ended()) {
    const Generation& generation =
        generation_.emplace(evolution_, problem_, criteria::draws_per_offspring);
    if (!generation.admitted().empty()) return generation.admitted();
    learn({});
  }
  return {};
}

void Descent::learn(std::span<const std::uint64_t> points) {
  if (!generation_) return;
  std::vector<Score> scores;
  std::size_t ties = 0;
  for (const std::uint64_t point : points) {
    scores.push_back(problem_.observations.score(objective_, point));
    ties += problem_.observations.is_tied(objective_, point) ? 1 : 0;
  }
  has_reached_tie_ = 2 * ties > points.size();
  const Score best = generation_->select(evolution_, scores);
  // The start is the best of many, and its first offspring are seldom as good.
  if (best_.size() == 1 && best.standing == best_.front().standing) best_.front() = best;
  best_.push_back(std::min(best, best_.back()));
}

bool Descent::has_ended() const {
  using namespace criteria;
  const Score& now = best_.back();
  if (now.standing == Score::Standing::violated || has_reached_tie_ ||
      evolution_.spread() < shortest_step)
    return true;
  const auto earlier = [&](std::size_t generations) { return best_.rbegin()[generations]; };
  if (best_.size() > idle_generations && earlier(idle_generations) == now) return true;
  if (now.standing == Score::Standing::confirmed && best_.front().standing == now.standing &&
      objective_.kind != Objective::Kind::damping &&
      now.value < vanishing_factor * best_.front().value)
    return true;
  if (best_.size() <= 2 * trend_generations ||
      earlier(2 * trend_generations).standing != now.standing)
    return false;
  const double gain = earlier(trend_generations).value - now.value;
  const double gain_before =
      earlier(2 * trend_generations).value - earlier(trend_generations).value;
  return gain < gain_before && gain < least_gain * std::abs(now.value);
}

}  // namespace refugia::run::search
