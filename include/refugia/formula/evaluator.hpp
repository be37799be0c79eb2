// Evaluates formulas one point at a time.
#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "refugia/formula/expression.hpp"

namespace refugia::formula {

/// A trajectory that formulas can look back on.
class Past {
 public:
  virtual ~Past() = default;
  [[nodiscard]] virtual double value(std::size_t state, double when) const = 0;
  [[nodiscard]] virtual double slope(std::size_t /*state*/, double /*when*/) const { return 0; }
  /// Appends, in rising order, the times in (from, to) at which it may not be smooth.
  virtual void corners(double /*from*/, double /*to*/, std::vector<double>& /*times*/) const {}
};

struct Arguments {
  std::span<const double> parameters{};
  std::span<const double> states{};
  double time = 0;
  const Past* past = nullptr;  ///< if null, every state has always had its present value
  std::span<const double> inputs{};
};

class Extended;
struct ExtendedArguments;

/// Formulas compiled together, sharing their common parts. Threads may share one, a Past may call
/// another, and a call allocates nothing unless there is an integral or over 2,000 parts.
class Evaluator {
 public:
  Evaluator();
  explicit Evaluator(std::span<const Expr> formulas);
  explicit Evaluator(const Expr& formula);

  [[nodiscard]] std::size_t size() const;
  void operator()(const Arguments& arguments, std::span<double> results) const;
  void extended(const ExtendedArguments& arguments, std::span<Extended> results) const;
  /// For many calls at one point: works out in `workspace` all that depends on the parameters
  /// alone.
  void prepare(std::span<const double> parameters, std::vector<double>& workspace) const;
  /// The same results as without a workspace, for the parameters that it was prepared for.
  void operator()(const Arguments& arguments, std::span<double> results,
                  std::span<double> workspace) const;
  /// The first formula's value.
  [[nodiscard]] double operator()(const Arguments& arguments) const;

 private:
  struct Tape;
  std::shared_ptr<const Tape> tape_;
};

}  // namespace refugia::formula
