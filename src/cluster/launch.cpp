#include "cluster/launch.hpp"

namespace refugia::cluster {

Launch launch_of(const Environment& environment, bool starts_under_any_srun) {
  const auto has = [&](const char* name) { return !environment(name).empty(); };
  if (environment("REFUGIA_MPI") == "yes") return Launch::ranks;
  if (environment("REFUGIA_MPI") == "no") return Launch::alone;
  if (has("OMPI_COMM_WORLD_SIZE")) {
    return environment("OMPI_COMM_WORLD_SIZE") == "1" ? Launch::alone : Launch::ranks;
  }
  if (environment(has("PMI_SIZE") ? "PMI_SIZE" : "SLURM_STEP_NUM_TASKS") == "1") {
    return Launch::alone;
  }
  // Cray's launchers, srun --mpi=cray_shasta among them, set these for every kind of task, and
  // newer ones set PMI_SIZE and PMI_RANK too.
  if (has("PALS_RANKID") || has("ALPS_APP_PE")) return Launch::ranks_if_alike;
  if (has("PMIX_RANK") || has("PMI_RANK") || has("PMI_SIZE")) return Launch::ranks;
  // With PMI-1, the library asks SLURM itself, and the environment shows nothing.
  return has("SLURM_STEP_NUM_TASKS") && starts_under_any_srun ? Launch::ranks_if_alike
                                                              : Launch::alone;
}

bool expects_other_ranks(const Environment& environment) {
  const std::string_view tasks = environment("SLURM_STEP_NUM_TASKS");
  return environment("REFUGIA_MPI") == "yes" && !tasks.empty() && tasks != "1" &&
         environment("OMPI_COMM_WORLD_SIZE").empty() && environment("PMI_SIZE").empty();
}

}  // namespace refugia::cluster
