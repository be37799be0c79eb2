// One start: an evolution strategy that minimises an objective within the hypothesis.
#pragma once

#include <optional>
#include <vector>

#include "run/search/task.hpp"

namespace refugia::run::search {

/// A generation of an evolution strategy, with the offspring that miss the precondition scored.
class Generation {
 public:
  Generation(Evolution& evolution, const Problem& problem, std::size_t draws_per_offspring);

  /// The rest of the offspring, which are to be computed.
  [[nodiscard]] const std::vector<Location>& admitted() const { return admitted_; }
  /// Takes a score for each of those, and returns the best of all.
  Score select(Evolution& evolution, std::span<const Score> scores) const;

 private:
  std::vector<Shares> offspring_;
  std::vector<std::optional<Score>> shortfalls_;
  std::vector<Location> admitted_;
};

/// It ends at a counterexample, or when it no longer gets nearer to one.
class Descent final : public Task {
 public:
  Descent(Problem& problem, const Objective& objective, std::uint64_t start, double step);

  std::vector<Location> propose() override;
  void learn(std::span<const std::uint64_t> points) override;

 private:
  [[nodiscard]] bool has_ended() const;

  const Problem& problem_;
  Objective objective_;
  Evolution evolution_;
  std::optional<Generation> generation_;
  std::vector<Score> best_;  // so far: at the start, and after each generation
  bool has_reached_tie_ = false;
};

}  // namespace refugia::run::search
