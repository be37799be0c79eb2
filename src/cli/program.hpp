// The `refugia` command.
#pragma once

#include <string>
#include <vector>

namespace refugia::cli {

enum ExitStatus : int { finished = 0, failed = 1, bad_input = 2, stopped_early = 75 };

/// Takes the arguments after the program's name. Every rank returns the same status.
int run_program(const std::vector<std::string>& arguments);

}  // namespace refugia::cli
