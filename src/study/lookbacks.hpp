#pragma once

#include <vector>

#include "refugia/model/model.hpp"

namespace refugia::study {

/// How far back a model reads a state at t = 0.
struct Lookback {
  std::size_t state;
  formula::Expr lag;  ///< of the parameters
  bool constant;      ///< it is the same at all times
};

/// An integral counts at both its limits. Lags that depend on the states are left out.
std::vector<Lookback> lookbacks_of(const model::Model& model);

}  // namespace refugia::study
