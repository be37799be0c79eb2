// What an Evaluator takes in order to work in extended range.
#pragma once

#include <span>
#include <vector>

#include "formula/extended.hpp"
#include "refugia/formula/evaluator.hpp"

namespace refugia::formula {

/// As Past. Times are doubles.
class ExtendedPast {
 public:
  virtual ~ExtendedPast() = default;
  [[nodiscard]] virtual Extended value(std::size_t state, double when) const = 0;
  [[nodiscard]] virtual Extended slope(std::size_t state, double when) const = 0;
  virtual void corners(double from, double to, std::vector<double>& times) const = 0;
};

struct ExtendedArguments {
  std::span<const double> parameters{};
  std::span<const Extended> states{};
  double time = 0;
  const ExtendedPast* past = nullptr;
  std::span<const Extended> inputs{};
  double quadrature_tolerance = 1e-12;  ///< relative
};

}  // namespace refugia::formula
