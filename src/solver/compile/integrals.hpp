// Prepares integrals for quadrature in lanes, where nothing can be adapted step by step.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "refugia/formula/evaluator.hpp"
#include "refugia/formula/expression.hpp"
#include "solver/compile/antiderivative.hpp"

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

/// How an integral is worked out at one point.
struct IntegralRule {
  std::vector<double> mesh;  ///< as from KernelMesher
  Antiderivative antiderivative;
};

/// An integral in the rates.
class CompiledIntegral {
 public:
  CompiledIntegral(const formula::Expr& integral, std::size_t state_count, std::size_t input_count);

  [[nodiscard]] IntegralRule rule(std::span<const double> parameters, double t_end,
                                  double rtol) const;
  /// Whether two points have the same rule.
  [[nodiscard]] bool is_alike(std::span<const double> one, std::span<const double> other) const;

  [[nodiscard]] const std::optional<PeriodicIntegrand>& periodic() const { return periodic_; }
  /// The integrand is a kernel times a low power of the states at one time, and so is as smooth
  /// as they are. One panel may then span a few steps.
  [[nodiscard]] bool may_join_steps() const { return may_join_steps_; }

 private:
  KernelMesher mesher_;
  std::optional<PeriodicIntegrand> periodic_;
  std::vector<std::size_t> parameters_;  ///< that it reads
  bool may_join_steps_;
};

struct GaussNode {
  double place, weight;  ///< on [0, 1]
};
std::span<const GaussNode, 4> gauss_nodes();

}  // namespace refugia::solver
