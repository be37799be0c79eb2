#pragma once

#include <cstdint>

namespace refugia::solver {

struct Settings {
  double t_end = 20000;
  double rtol = 1e-7;
  double atol = 1e-10;  ///< for states of kind "real" only
  bool early_stop = true;
  double max_step = 1e30;
  std::int64_t max_steps = 20'000'000;  ///< for each member, rejected ones included
  /// Whether a sweep takes each point's horizon from the model's time scales, in place of `t_end`.
  bool automatic_horizon = false;
};

}  // namespace refugia::solver
