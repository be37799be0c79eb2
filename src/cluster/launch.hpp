// Whether this process is one of several MPI ranks. Starting MPI to find out would be slow, and
// fails outright with some libraries, so the launcher's environment is read.
#pragma once

#include <functional>
#include <string_view>

namespace refugia::cluster {

enum class Launch {
  alone,
  ranks,
  /// Several tasks, which may as well be running commands of their own.
  ranks_if_alike,
};

/// Gives a variable's value, or nothing if it is not set.
using Environment = std::function<std::string_view(const char* name)>;

/// `starts_under_any_srun` says that the MPI library either joins the other tasks or starts alone.
Launch launch_of(const Environment& environment, bool starts_under_any_srun);

/// Whether MPI was asked for in a job step of several tasks, with no other launcher in between.
bool expects_other_ranks(const Environment& environment);

}  // namespace refugia::cluster
