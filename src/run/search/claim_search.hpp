// The search for counterexamples to one claim: which task comes next.
#pragma once

#include <memory>

#include "run/search/exploration.hpp"
#include "run/search/simplification.hpp"

namespace refugia::run::search {

class ClaimSearch {
 public:
  /// Keeps references to the space and the points. Its tasks keep references to it.
  ClaimSearch(const study::Study& study, std::size_t claim, const record::Layout& layout,
              const Space& space, const ChosenPoints& chosen, std::size_t tasks);
  ClaimSearch(const ClaimSearch&) = delete;
  ClaimSearch& operator=(const ClaimSearch&) = delete;

  /// Takes the record of the next point, whichever claim it was chosen for. If the point may start
  /// a new counterexample and does, returns the task that simplifies it.
  std::unique_ptr<Task> observe(std::span<const double> record, bool may_start);

  /// Whether it has its counterexamples, or a hypothesis that nothing meets.
  [[nodiscard]] bool has_ended() const;

  struct Work {
    std::unique_ptr<Task> task;
    std::vector<Location> locations;
  };
  /// The next batch of the task, or else of a new one. Nothing if the search has ended.
  Work carry_on(std::unique_ptr<Task> task);

  [[nodiscard]] std::size_t claim() const { return claim_; }
  [[nodiscard]] const Observations& observations() const { return problem_.observations; }
  [[nodiscard]] const std::vector<std::uint64_t>& counterexamples() const {
    return examples_.points();
  }

 private:
  std::size_t claim_, wanted_;
  Problem problem_;
  Exploration exploration_;
  Counterexamples examples_{problem_};
  std::size_t batches_ = 0, explored_batches_ = 0;
  bool is_never_met_ = false;
};

}  // namespace refugia::run::search
