#pragma once

#include <cstddef>
#include <utility>
#include <vector>

#include "refugia/formula/evaluator.hpp"

namespace refugia::model {

/// The dynamic states of one member at t <= 0. The value at exactly 0 is the start, and may differ
/// from the limit from the left. States with an `initial` formula are worked out by the solver,
/// unless `is_given` says that the history has them.
class InitialHistory : public formula::Past {
 public:
  [[nodiscard]] virtual bool is_constant(std::size_t state) const = 0;
  [[nodiscard]] virtual bool is_given(std::size_t /*state*/) const { return false; }
};

class ConstantHistory final : public InitialHistory {
 public:
  explicit ConstantHistory(std::vector<double> values) : values_(std::move(values)) {}
  [[nodiscard]] double value(std::size_t state, double /*when*/) const override {
    return values_[state];
  }
  [[nodiscard]] bool is_constant(std::size_t /*state*/) const override { return true; }

 private:
  std::vector<double> values_;
};

}  // namespace refugia::model
