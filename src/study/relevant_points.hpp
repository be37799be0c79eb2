// Chooses the points at which a study is checked before it runs.
#pragma once

#include <functional>
#include <span>
#include <string>

#include "study/points.hpp"

namespace refugia::study {

/// The points at which some formulas of the parameters can differ.
class RelevantPoints {
 public:
  RelevantPoints(const Points& points, std::span<const formula::Expr> formulas);

  /// Calls `action` with the parameters of each, or of about `budget` of them if there are more.
  /// Those are spread evenly, and on a grid include the corners.
  void for_each(std::uint64_t budget,
                const std::function<void(std::span<const double>)>& action) const;

  /// The parameters that the formulas read, directly or through others.
  [[nodiscard]] const std::vector<std::size_t>& inputs() const { return inputs_; }

 private:
  [[nodiscard]] bool depends_on(const Axis& axis) const;
  [[nodiscard]] std::vector<std::uint64_t> thinned_grid(std::uint64_t budget) const;

  const Points& points_;
  std::vector<std::size_t> inputs_;
};

}  // namespace refugia::study
