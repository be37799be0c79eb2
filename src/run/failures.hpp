// Counts the trajectories of `solve` that failed, by reason.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <span>
#include <string>

#include "refugia/record/layout.hpp"
#include "refugia/study/study.hpp"

namespace refugia::run {

class Failures {
 public:
  Failures(const study::Study& study, const record::Layout& layout);

  void add(std::uint64_t point, std::span<const double> record);
  [[nodiscard]] bool all() const { return failed_ > 0 && failed_ == seen_; }
  /// Empty if none failed.
  [[nodiscard]] std::string text() const;

 private:
  struct Cases {
    std::uint64_t first_point;
    std::size_t first_member;
    std::uint64_t count = 0;
  };

  const study::Study& study_;
  const record::Variable& flag_;
  std::map<std::string, Cases> reasons_;
  std::uint64_t seen_ = 0, failed_ = 0;
};

}  // namespace refugia::run
