// What the search of one claim reports.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "run/search/claim_search.hpp"

namespace refugia::run::search {

class SearchFindings {
 public:
  /// Keeps references to both. `study` has the chosen points.
  SearchFindings(const ClaimSearch& search, const study::Study& study);

  /// A record::Finding for each point.
  [[nodiscard]] std::vector<double> flags() const;
  /// Whole lines.
  [[nodiscard]] std::string text(const std::string& result_path) const;

 private:
  [[nodiscard]] std::string counterexamples_in_words(const std::string& result_path) const;
  [[nodiscard]] std::string approach_in_words(const std::string& result_path) const;
  [[nodiscard]] std::string closeness_in_words(std::uint64_t point) const;
  [[nodiscard]] std::string point_in_words(std::uint64_t point, const std::string& result_path,
                                           const std::string& stem) const;

  const ClaimSearch& search_;
  const study::Study& study_;
  const model::Claim& claim_;
  std::uint64_t confirmed_ = 0, violated_ = 0, undecided_ = 0, first_violated_ = 0;
  std::optional<std::uint64_t> closest_, closest_inside_, closest_undecided_;
};

}  // namespace refugia::run::search
