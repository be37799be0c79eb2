// [solver] and [output].
#pragma once

#include <array>
#include <string>

#include "refugia/study/study.hpp"
#include "study/context.hpp"

namespace refugia::study {

inline constexpr std::array solver_keys{"t_end",      "rtol",     "atol",
                                        "early_stop", "max_step", "max_steps"};

struct RunSettings {
  solver::Settings solver;
  OutputSettings output;
  std::string toml;
};

/// The study's rtol, which is needed before its model is read.
double tolerance_in(const Entry& document);

RunSettings read_run_settings(const Context& context);

}  // namespace refugia::study
