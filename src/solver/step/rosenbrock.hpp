// Steps for stiff members, one lane at a time.
#pragma once

#include <memory>

#include "solver/compile/compiled_system.hpp"
#include "solver/step/stepper.hpp"

namespace refugia::solver {

/// RODAS of Hairer and Wanner: linearly implicit, stiffly accurate, of order 4(3).
std::unique_ptr<Stepper> make_rosenbrock(const CompiledSystem& system);

}  // namespace refugia::solver
