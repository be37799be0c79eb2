#include "run/search/simplification.hpp"

#include <algorithm>
#include <utility>

#include "run/search/criteria.hpp"
#include "run/search/short_decimals.hpp"

namespace refugia::run::search {
namespace {

constexpr Objective by_depth{Objective::Kind::depth};

}  // namespace

bool Counterexamples::are_near(std::uint64_t one, std::uint64_t other) const {
  return problem_.space.distance(problem_.chosen.location(one), problem_.chosen.location(other)) <
         criteria::distinct_share;
}

bool Counterexamples::is_new(std::uint64_t point) const {
  const auto is_near = [&](std::uint64_t other) { return are_near(point, other); };
  return std::ranges::none_of(points_, is_near) && std::ranges::none_of(origins_, is_near);
}

std::size_t Counterexamples::add(std::uint64_t point) {
  points_.push_back(point);
  origins_.push_back(point);
  return points_.size() - 1;
}

bool Counterexamples::replace(std::size_t index, std::uint64_t point) {
  for (std::size_t i = 0; i < points_.size(); ++i) {
    if (i != index && are_near(point, points_[i])) return false;
  }
  points_[index] = point;
  return true;
}

Simplification::Simplification(Problem& problem, Counterexamples& examples, std::size_t index)
    : problem_(problem),
      examples_(examples),
      index_(index),
      random_(problem.new_stream()),
      evolution_(problem.space.shares_of(current_location()), criteria::deepening_step,
                 problem.new_stream()) {}

Location Simplification::current_location() const {
  const std::span<const double> location = problem_.chosen.location(current());
  return {location.begin(), location.end()};
}

std::vector<Location> Simplification::propose() {
  while (stage_ != Stage::ended) {
    // The last points of a search are for rounding.
    const bool has_room =
        problem_.chosen.room() > criteria::reserve_per_axis * problem_.space.dimension();
    if (stage_ == Stage::deepening &&
        (!has_room || generations_++ == criteria::deepening_generations))
      stage_ = Stage::rounding;
    std::vector<Location> locations =
        stage_ == Stage::deepening
            ? generation_.emplace(evolution_, problem_, criteria::draws_per_offspring).admitted()
        : stage_ == Stage::rounding ? all_rounded()
                                    : each_shortened();
    if (!locations.empty()) return locations;
    learn({});
  }
  return {};
}

void Simplification::learn(std::span<const std::uint64_t> points) {
  bool has_gained = false;
  std::vector<Score> scores;
  for (const std::uint64_t point : points) {
    scores.push_back(problem_.observations.score(by_depth, point));
    if (is_better(point) && examples_.replace(index_, point)) has_gained = true;
  }
  if (stage_ == Stage::deepening) {
    if (generation_ && scores.size() == generation_->admitted().size())
      generation_->select(evolution_, scores);
  } else {
    stage_ = stage_ == Stage::rounding || has_gained ? Stage::shortening : Stage::ended;
  }
}

int Simplification::digits_of(std::uint64_t point) const {
  int digits = 0;
  for (const double value : problem_.chosen.location(point)) digits += significant_digits(value);
  return digits;
}

bool Simplification::is_better(std::uint64_t point) const {
  const Observations& seen = problem_.observations;
  // Round values often meet a hypothesis with equality, which would convince no reader.
  if (seen.outcome(point) != record::ClaimOutcome::violated ||
      (seen.hypothesis_margin(point) < criteria::tied_margin &&
       seen.hypothesis_margin(current()) >= criteria::tied_margin))
    return false;
  const auto rank = [&](std::uint64_t of) {
    return std::pair(stage_ == Stage::deepening ? 0 : digits_of(of), seen.score(by_depth, of));
  };
  return rank(point) < rank(current());
}

void Simplification::offer(const Location& location, std::vector<Location>& candidates) const {
  for (std::size_t a = 0; a < location.size(); ++a) {
    if (!problem_.space.domain(a).contains(location[a])) return;
  }
  if (location != current_location() && std::ranges::count(candidates, location) == 0 &&
      !problem_.precondition.shortfall(location))
    candidates.push_back(location);
}

/// To the nearest decimals of each length, and for the shortest also up or down at random.
std::vector<Location> Simplification::all_rounded() {
  constexpr int most_digits = 12, most_digits_at_random = 2;
  constexpr std::size_t random_roundings = 8;
  const Location exact = current_location();
  std::vector<Location> candidates;
  for (int digits = 1; digits <= most_digits; ++digits) {
    for (std::size_t i = 0; i <= (digits <= most_digits_at_random ? random_roundings : 0); ++i) {
      Location rounded = exact;
      for (std::size_t a = 0; a < exact.size(); ++a) {
        const study::Domain& domain = problem_.space.domain(a);
        if (!domain.choices.empty()) continue;
        // A narrow range may hold no decimal that short.
        for (int length = digits; length <= most_digits; ++length) {
          auto [near, far] = decimals_around(exact[a], length);
          if ((i > 0 && random_.uniform() < 0.3) || !domain.contains(near)) std::swap(near, far);
          if (!domain.contains(near)) near = far;
          if (!domain.contains(near)) continue;
          rounded[a] = near;
          break;
        }
      }
      offer(rounded, candidates);
    }
  }
  return candidates;
}

std::vector<Location> Simplification::each_shortened() const {
  const Location longer = current_location();
  std::vector<Location> candidates;
  for (std::size_t a = 0; a < longer.size(); ++a) {
    const int length = significant_digits(longer[a]);
    if (length == 1) continue;
    for (const int digits : {1, (length + 1) / 2, length - 1}) {
      for (const double value : decimals_around(longer[a], digits)) {
        Location shorter = longer;
        shorter[a] = value;
        offer(shorter, candidates);
      }
    }
  }
  return candidates;
}

}  // namespace refugia::run::search
