// The part of a point's record that holds equilibria, roots, named outputs and claims.
#pragma once

#include <memory>
#include <span>

#include "analysis/equilibria/equilibria.hpp"
#include "analysis/fate.hpp"
#include "refugia/model/model.hpp"
#include "refugia/sweep/layout.hpp"

namespace refugia::sweep {

/// Threads may share one.
class TheoryColumns {
 public:
  /// Adds its variables to `layout`.
  TheoryColumns(const model::Model& model, Layout& layout);

  /// `record` comes filled with NaN. `equilibria` are those known at the point, in any order.
  void fill(std::span<const double> parameters, std::span<const analysis::Equilibrium> equilibria,
            std::span<const analysis::Fate> members, std::span<double> record) const;

 private:
  struct Implementation;
  std::shared_ptr<const Implementation> implementation_;
};

}  // namespace refugia::sweep
