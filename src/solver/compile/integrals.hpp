// Prepares integrals for quadrature in lanes, where nothing can be adapted step by step.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "refugia/formula/evaluator.hpp"
#include "refugia/formula/expression.hpp"

namespace refugia::solver {

/// Changes the variable to the time that is read, less t. Then the steps' ends are known in it, and
/// a short window keeps its width however large t is.
formula::Expr relative_to_now(const formula::Expr& integral);

/// Finds panels on which a four-point Gauss rule resolves an integral's kernel.
class KernelMesher {
 public:
  KernelMesher(const formula::Expr& integral, std::size_t state_count, std::size_t input_count);

  /// The panels' ends as rising shares of the window, 0 and 1 included.
  [[nodiscard]] std::vector<double> mesh(std::span<const double> parameters, double t_end,
                                         double rtol) const;

 private:
  formula::Evaluator integrand_, limits_;  ///< empty within another integral
  std::size_t state_count_, input_count_;
  int least_depth_;
};

struct GaussNode {
  double place, weight;  ///< on [0, 1]
};
std::span<const GaussNode, 4> gauss_nodes();

}  // namespace refugia::solver
