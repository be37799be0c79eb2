// Spreads points over a claim's hypothesis and along its edge, and chooses starts from among them.
#pragma once

#include <deque>
#include <memory>
#include <optional>

#include "run/search/task.hpp"
#include "study/random.hpp"

namespace refugia::run::search {

class Exploration {
 public:
  /// `tasks` is how many the claim has at a time.
  Exploration(Problem& problem, std::size_t tasks);

  /// A task of one batch. It is empty if no location can be found that meets the precondition.
  std::unique_ptr<Task> next_batch();
  /// A descent with the next objective that varies among the points so far, if there is one.
  std::unique_ptr<Task> next_start();
  /// The share of the claim's points that should be its own.
  [[nodiscard]] double due_share() const;

 private:
  class Batch;
  struct Candidate {
    std::uint64_t point;
    bool is_used = false;
  };

  std::optional<Location> next_location();
  Location towards_edge(const Shares& inside);
  [[nodiscard]] bool varies(const Objective& objective) const;
  [[nodiscard]] bool is_worth_following(const Objective& objective) const;
  Candidate* choose_start(const Objective& objective);

  Problem& problem_;
  study::SobolSequence sobol_;
  RandomStream random_;
  std::uint64_t drawn_ = 0, met_ = 0;  // Sobol points, and those that met the precondition
  Shares missed_;
  std::deque<Candidate> candidates_;
  std::vector<Objective> objectives_;
  std::size_t next_objective_ = 0;
  std::vector<std::size_t> starts_;  // with each objective
  std::size_t tasks_;
};

}  // namespace refugia::run::search
