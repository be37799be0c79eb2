// A model's rates on histories that are constant, at one point.
#pragma once

#include <span>
#include <vector>

#include "analysis/context.hpp"

namespace refugia::analysis {

/// The arguments must outlive it.
struct RatesAtRest {
  const Context* context = nullptr;
  const formula::Evaluator* evaluator = nullptr;
  std::span<const double> parameters;

  void operator()(std::span<const double> states, double time, std::span<double> rates) const {
    (*evaluator)({parameters, states, time}, rates);
  }
  [[nodiscard]] std::size_t dimension() const { return context->dimension(); }
  [[nodiscard]] bool is_population(std::size_t i) const { return context->is_population(i); }
};

/// The n-th of a sequence in (0, 1) that has no simple ratios, for states in general position.
inline double generic_share(std::size_t n) {
  constexpr double golden = 0.6180339887498949;
  const double multiple = golden * static_cast<double>(n + 1) * static_cast<double>(n + 2);
  return multiple - static_cast<double>(static_cast<std::size_t>(multiple));
}

}  // namespace refugia::analysis
