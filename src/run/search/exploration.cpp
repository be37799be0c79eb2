#include "run/search/exploration.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "run/search/criteria.hpp"
#include "run/search/descent.hpp"

namespace refugia::run::search {

class Exploration::Batch final : public Task {
 public:
  explicit Batch(Exploration& owner) : owner_(owner) {}

  std::vector<Location> propose() override {
    std::vector<Location> locations;
    if (std::exchange(has_proposed_, true)) return locations;
    for (std::size_t failures = 0;
         locations.size() < criteria::batch && failures < criteria::attempts_at_hypothesis;) {
      std::optional<Location> location = owner_.next_location();
      failures = location ? 0 : failures + 1;
      if (location) locations.push_back(std::move(*location));
    }
    return locations;
  }

  void learn(std::span<const std::uint64_t> points) override {
    std::deque<Candidate>& candidates = owner_.candidates_;
    for (const std::uint64_t point : points) candidates.push_back({point});
    while (candidates.size() > criteria::candidate_starts) candidates.pop_front();
  }

 private:
  Exploration& owner_;
  bool has_proposed_ = false;
};

Exploration::Exploration(Problem& problem, std::size_t tasks)
    : problem_(problem),
      sobol_(problem.seed, problem.space.dimension()),
      random_(problem.new_stream()),
      tasks_(tasks) {
  using Kind = Objective::Kind;
  for (const Kind kind : {Kind::margin_over_edge, Kind::margin, Kind::invasion, Kind::room}) {
    for (std::size_t part = 0; part < problem.observations.part_count(); ++part)
      objectives_.push_back({kind, part});
  }
  objectives_.push_back({Kind::damping});
  starts_.resize(objectives_.size());
}

double Exploration::due_share() const {
  using namespace criteria;
  // The last objective is the damping, which is only a hint.
  const std::size_t on_margins =
      std::accumulate(starts_.begin(), starts_.end() - 1, std::size_t{0});
  if (on_margins == 0) return starts_.back() > 0 ? most_explored_share : least_explored_share;
  const auto failed = static_cast<double>(on_margins - std::min(on_margins, tasks_));
  return std::lerp(least_explored_share, most_explored_share,
                   failed / (failed + starts_to_half_way));
}

std::unique_ptr<Task> Exploration::next_batch() { return std::make_unique<Batch>(*this); }

/// The next Sobol point that meets the precondition. If that is rare, its shortfall is minimised.
std::optional<Location> Exploration::next_location() {
  Shares shares(problem_.space.dimension()), nearest;
  std::optional<Score> least;
  for (std::size_t draw = 0; draw < criteria::draws_per_explored_point; ++draw, ++drawn_) {
    for (std::size_t a = 0; a < shares.size(); ++a) shares[a] = sobol_(drawn_, a);
    Location location = problem_.space.location_at(shares);
    const std::optional<Score> shortfall = problem_.precondition.shortfall(location);
    if (!shortfall) {
      ++drawn_;
      return ++met_ % criteria::edge_period == 0 && !missed_.empty() ? towards_edge(shares)
                                                                     : location;
    }
    missed_ = shares;
    if (least && !(*shortfall < *least)) continue;
    least = shortfall;
    nearest = shares;
  }
  Evolution evolution(nearest, criteria::longest_first_step, problem_.new_stream());
  const std::size_t generations = 30 + 10 * shares.size();
  for (std::size_t i = 0; i < generations && evolution.spread() > criteria::shortest_step; ++i) {
    const Generation generation(evolution, problem_, 1);
    if (!generation.admitted().empty()) return generation.admitted().front();
    generation.select(evolution, {});
  }
  return std::nullopt;
}

/// Along the line to the last point that missed the precondition.
Location Exploration::towards_edge(const Shares& inside) {
  constexpr int halvings = 12;
  Shares shares(inside.size());
  const auto location_at = [&](double way) {
    for (std::size_t a = 0; a < shares.size(); ++a)
      shares[a] = std::lerp(inside[a], missed_[a], way);
    return problem_.space.location_at(shares);
  };
  double met = 0;
  for (int i = 1; i <= halvings; ++i) {
    if (const double way = met + std::ldexp(1.0, -i);
        !problem_.precondition.shortfall(location_at(way)))
      met = way;
  }
  const double left = random_.log_uniform(criteria::least_way_to_edge, criteria::most_way_to_edge);
  const Location moved = location_at(met * (1 - left));
  return problem_.precondition.shortfall(moved) ? location_at(0) : moved;
}

/// Whether it takes several values at points where it can lead somewhere.
bool Exploration::varies(const Objective& objective) const {
  constexpr double rounding = 1e-13;
  std::optional<double> first;
  return std::ranges::any_of(candidates_, [&](const Candidate& candidate) {
    const Score score = problem_.observations.score(objective, candidate.point);
    if (score.standing != Score::Standing::confirmed ||
        problem_.observations.is_tied(objective, candidate.point))
      return false;
    if (!first) first = score.value;
    return std::abs(score.value - *first) > rounding * std::abs(*first);
  });
}

bool Exploration::is_worth_following(const Objective& objective) const {
  using Kind = Objective::Kind;
  const Observations& seen = problem_.observations;
  const auto is_outside = [&](const Candidate& candidate) {
    return seen.outcome(candidate.point) == record::ClaimOutcome::not_applicable;
  };
  // Any objective leads towards a hypothesis that no point has met yet.
  if (std::ranges::all_of(candidates_, is_outside)) return true;
  const Objective margin{Kind::margin, objective.part};
  const auto is_full = [&](const Candidate& candidate) {
    return seen.score(margin, candidate.point).value > 1 - criteria::tied_margin;
  };
  const auto room_varies = [&] {
    return std::ranges::any_of(candidates_, is_full) && varies({Kind::room, objective.part});
  };
  if (objective.kind == Kind::margin_over_edge) return varies(margin) || room_varies();
  return objective.kind == Kind::room ? room_varies() : varies(objective);
}

Exploration::Candidate* Exploration::choose_start(const Objective& objective) {
  const Observations& seen = problem_.observations;
  const bool at_random = ++starts_[next_objective_] % criteria::random_start_period == 0;
  Candidate* chosen = nullptr;
  Score least;
  for (Candidate& candidate : candidates_) {
    Score score = seen.score(objective, candidate.point);
    if (candidate.is_used || score.standing == Score::Standing::violated ||
        seen.is_tied(objective, candidate.point))
      continue;
    if (at_random && score.standing == Score::Standing::confirmed) score.value = 0;
    if (chosen != nullptr && least < score) continue;
    chosen = &candidate;
    least = score;
  }
  return chosen;
}

std::unique_ptr<Task> Exploration::next_start() {
  if (candidates_.size() < criteria::batch) return nullptr;
  for (std::size_t tried = 0; tried < objectives_.size(); ++tried) {
    const Objective objective = objectives_[next_objective_];
    Candidate* const start = is_worth_following(objective) ? choose_start(objective) : nullptr;
    next_objective_ = (next_objective_ + 1) % objectives_.size();
    if (start == nullptr) continue;
    start->is_used = true;
    const double step =
        random_.log_uniform(criteria::shortest_first_step, criteria::longest_first_step);
    return std::make_unique<Descent>(problem_, objective, start->point, step);
  }
  return nullptr;
}

}  // namespace refugia::run::search
