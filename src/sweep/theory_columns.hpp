// The part of a point's record that holds equilibria, roots, named outputs and claims.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "refugia/model/model.hpp"
#include "refugia/sweep/layout.hpp"
#include "sweep/block.hpp"

namespace refugia::sweep {

/// Threads may share one.
class TheoryColumns {
 public:
  /// Adds its variables to `layout`.
  TheoryColumns(const model::Model& model, Layout& layout);

  /// One result for each claim, on the members and the probes.
  [[nodiscard]] std::vector<analysis::ClaimResult> check(const PointWork& point) const;
  /// `record` comes filled with NaN.
  void fill(const PointWork& point, std::span<double> record) const;

 private:
  struct Implementation;
  std::shared_ptr<const Implementation> implementation_;
};

}  // namespace refugia::sweep
