#include "run/search/search.hpp"

#include <algorithm>
#include <utility>

#include "record/names.hpp"
#include "run/search/criteria.hpp"
#include "run/search/search_findings.hpp"
#include "run/wording.hpp"
#include "study/axes.hpp"
#include "study/result_names.hpp"
#include "study/round_settings.hpp"

namespace refugia::run {

Search::Search(const study::Study& study, const record::Layout& layout, ChosenPoints& chosen)
    : chosen_(chosen),
      space_(study.rounds()->domains),
      reserve_(
          std::min(chosen.room() / 8, search::criteria::reserve_per_axis * space_.dimension())) {
  const std::vector<std::size_t>& claims = study.rounds()->claims;
  const std::size_t tasks =
      std::clamp<std::size_t>(chosen.room() / claims.size() / search::criteria::points_per_task,
                              search::criteria::fewest_tasks, search::criteria::most_tasks);
  for (const std::size_t claim : claims)
    claims_.emplace_back(study, claim, layout, space_, chosen, tasks);
  for (std::size_t task = 0; task < tasks; ++task) {
    for (search::ClaimSearch& claim : claims_) carry_on({&claim, nullptr, false});
  }
  if (chosen.size() > 0) return;
  // No hypothesis can be met, but a result needs a point.
  chosen.add(study::location_of(study, 0));
  simplified_.push_back(nullptr);
}

void Search::carry_on(Batch batch) {
  const std::uint64_t kept_back = batch.simplifies ? 0 : reserve_;
  if (chosen_.room() <= kept_back) return;
  search::ClaimSearch::Work work{std::move(batch.task), {}};
  if (batch.simplifies) {
    work.locations = work.task->propose();
  } else {
    work = batch.claim->carry_on(std::move(work.task));
  }
  if (work.locations.empty()) return;
  batch.task = std::move(work.task);
  batch.points.clear();
  for (const search::Location& location : work.locations) {
    auto known = points_.find(location);
    if (known == points_.end()) {
      if (chosen_.room() <= kept_back) break;
      known = points_.emplace(location, chosen_.add(location)).first;
      simplified_.push_back(batch.simplifies ? batch.claim : nullptr);
    }
    batch.points.push_back(known->second);
  }
  // An evolution strategy can learn nothing from part of a generation; a rounding can.
  if (batch.points.size() < work.locations.size() && !batch.simplifies) return;
  batch.end = chosen_.size();
  batches_.push_back(std::move(batch));
}

void Search::take(std::uint64_t point, std::span<const double> record) {
  for (search::ClaimSearch& claim : claims_) {
    // What a simplification finds belongs to the counterexample that it started from.
    if (auto task = claim.observe(record, simplified_[point] != &claim))
      carry_on({&claim, std::move(task), true});
  }
  learn_from_complete_batches(point + 1);
}

void Search::learn_from_complete_batches(std::uint64_t taken) {
  while (!batches_.empty() && batches_.front().end <= taken) {
    Batch batch = std::move(batches_.front());
    batches_.pop_front();
    batch.task->learn(batch.points);
    carry_on(std::move(batch));
  }
}

SamplerReport Search::report(const study::Study& study, const std::string& result_path) const {
  const record::ResultNames taken = study::result_names_of(study);
  SamplerReport report{{},
                       "\nSearch, in " + counted(chosen_.round_count(), "round") +
                           (batches_.empty() ? ":\n" : " so far:\n")};
  for (const search::ClaimSearch& claim : claims_) {
    const search::SearchFindings findings(claim, study);
    report.columns.push_back(
        {taken.spelling(record::names::finding, study.model().claims[claim.claim()].name),
         findings.flags()});
    report.summary += findings.text(result_path);
  }
  return report;
}

}  // namespace refugia::run
