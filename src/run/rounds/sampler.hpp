// Chooses a study's points from the records of earlier ones.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "refugia/study/study.hpp"

namespace refugia::run {

/// What a sampler adds to a result.
struct SamplerReport {
  struct Column {
    std::string variable;
    std::vector<double> values;  ///< of each point
  };
  std::vector<Column> columns;
  std::string summary, warning{};
};

/// It adds its first round to a ChosenPoints as it is made, and further points as it takes records.
/// They come in the order of the points, so the choice cannot depend on ranks, timing or restarts,
/// and yet a round begins while the last is still being computed.
/// Stored journals rely on what is chosen: for the same records, that must never change.
class Sampler {
 public:
  virtual ~Sampler() = default;

  virtual void take(std::uint64_t point, std::span<const double> record) = 0;
  /// Of the records so far. `study` has the chosen points, and commands name `result_path`.
  [[nodiscard]] virtual SamplerReport report(const study::Study& study,
                                             const std::string& result_path) const = 0;
};

}  // namespace refugia::run
