// What a record must hold so that later rounds can be chosen from it. Results leave it out.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "analysis/claims/claims.hpp"
#include "refugia/study/study.hpp"
#include "refugia/sweep/layout.hpp"
#include "sweep/block.hpp"

namespace refugia::sweep {

/// The point's location, and for each claim that is searched a margin and a room: first of its
/// hypothesis, and then of each part that `and` joins in its conclusion.
class RoundColumns {
 public:
  RoundColumns(const study::Study& study, Layout& layout);

  void fill(const PointWork& point, std::span<double> record) const;

 private:
  std::vector<std::size_t> swept_;  // parameters
  std::size_t offset_;
  analysis::ClaimChecker parts_;
};

}  // namespace refugia::sweep
