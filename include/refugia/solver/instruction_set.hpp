// The choice of SIMD kernels, made at run time for the whole process.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace refugia::solver {

/// Those that this machine can run, best first, out of "avx512", "avx2" and "generic".
std::vector<std::string> available_instruction_sets();

/// Takes one of those or "auto", and throws InputError otherwise. Call it between computations.
void select_instruction_set(std::string_view name);

std::string instruction_set();

}  // namespace refugia::solver
