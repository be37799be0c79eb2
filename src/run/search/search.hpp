// A search for counterexamples: shares the points among the claims and their tasks.
#pragma once

#include <deque>
#include <map>
#include <memory>
#include <vector>

#include "run/rounds/chosen_points.hpp"
#include "run/rounds/sampler.hpp"
#include "run/search/claim_search.hpp"

namespace refugia::run {

/// Many tasks take turns, so while one waits for its batch, those of the others are computed.
class Search final : public Sampler {
 public:
  Search(const study::Study& study, const record::Layout& layout, ChosenPoints& chosen);

  void take(std::uint64_t point, std::span<const double> record) override;
  [[nodiscard]] SamplerReport report(const study::Study& study,
                                     const std::string& result_path) const override;

 private:
  struct Batch {
    search::ClaimSearch* claim;
    std::unique_ptr<search::Task> task;
    bool simplifies;
    std::vector<std::uint64_t> points{};
    std::uint64_t end = 0;  // it is complete when the points before this have been taken
  };

  void carry_on(Batch batch);
  void learn_from_complete_batches(std::uint64_t taken);

  ChosenPoints& chosen_;
  search::Space space_;
  std::uint64_t reserve_;  // points that only simplifications may use
  std::deque<search::ClaimSearch> claims_;
  std::deque<Batch> batches_;
  std::map<search::Location, std::uint64_t> points_;    // so that none is computed twice
  std::vector<const search::ClaimSearch*> simplified_;  // by each point, or null
};

}  // namespace refugia::run
