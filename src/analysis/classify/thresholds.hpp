// The comparisons that impulses wait for. An orbit has no limit short of one that it has yet to
// meet.
#pragma once

#include <span>

#include "refugia/formula/evaluator.hpp"
#include "refugia/model/model.hpp"

namespace refugia::analysis {

class Thresholds {
 public:
  explicit Thresholds(const model::Model& model);

  [[nodiscard]] bool exist() const { return comparisons_.size() > 0; }
  /// Whether some comparison differs on two constant histories, each given by its dynamic states.
  [[nodiscard]] bool lie_between(std::span<const double> a, std::span<const double> b,
                                 std::span<const double> parameters, double time) const;

 private:
  formula::Evaluator comparisons_;
};

}  // namespace refugia::analysis
