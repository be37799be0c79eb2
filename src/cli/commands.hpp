// The commands, as rank 0 carries them out. Each returns the exit status, or throws.
#pragma once

#include "cli/options.hpp"
#include "cluster/team.hpp"

namespace refugia::cli {

/// `run` and `solve`.
int sweep_command(const Options& options, cluster::Team& team);
int replay_command(const Options& options, cluster::Team& team);
int check_command(const Options& options, const cluster::Team& team);
int models_command(const Options& options);
int status_command(const Options& options);
int merge_command(const Options& options);

}  // namespace refugia::cli
