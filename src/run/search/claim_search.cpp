#include "run/search/claim_search.hpp"

#include <utility>

#include "study/round_settings.hpp"

namespace refugia::run::search {

ClaimSearch::ClaimSearch(const study::Study& study, std::size_t claim, const record::Layout& layout,
                         const Space& space, const ChosenPoints& chosen, std::size_t tasks)
    : claim_(claim),
      wanted_(study.rounds()->counterexamples),
      problem_{space,
               chosen,
               {study, study.model().claims[claim]},
               {study.model(), study.model().claims[claim], layout},
               study.seed(),
               std::uint64_t{claim} << 40U},
      exploration_(problem_, tasks) {}

std::unique_ptr<Task> ClaimSearch::observe(std::span<const double> record, bool may_start) {
  const std::uint64_t point = problem_.observations.size();
  problem_.observations.add(record);
  if (problem_.observations.outcome(point) != record::ClaimOutcome::violated ||
      counterexamples().size() >= wanted_ || !(may_start || counterexamples().empty()) ||
      !examples_.is_new(point))
    return nullptr;
  return std::make_unique<Simplification>(problem_, examples_, examples_.add(point));
}

bool ClaimSearch::has_ended() const { return is_never_met_ || counterexamples().size() >= wanted_; }

ClaimSearch::Work ClaimSearch::carry_on(std::unique_ptr<Task> task) {
  ++batches_;
  while (!has_ended()) {
    if (task) {
      if (std::vector<Location> locations = task->propose(); !locations.empty())
        return {std::move(task), std::move(locations)};
    }
    const bool has_explored_enough = static_cast<double>(explored_batches_) >=
                                     exploration_.due_share() * static_cast<double>(batches_);
    task = has_explored_enough ? exploration_.next_start() : nullptr;
    if (task) continue;
    task = exploration_.next_batch();
    ++explored_batches_;
    std::vector<Location> locations = task->propose();
    is_never_met_ = locations.empty();
    return {std::move(task), std::move(locations)};
  }
  return {};
}

}  // namespace refugia::run::search
