#include "cluster/launch.hpp"

#include <map>
#include <string>

#include "support/catch.hpp"

TEST_CASE("each launcher's environment tells whether to start MPI") {
  using refugia::cluster::Launch;
  const auto launch = [](std::map<std::string, std::string> variables, bool is_mpich = true) {
    return refugia::cluster::launch_of(
        [&](const char* name) { return std::string_view(variables[name]); }, is_mpich);
  };
  const std::pair<const std::string, std::string> one_task{"SLURM_STEP_NUM_TASKS", "1"},
      four_tasks{"SLURM_STEP_NUM_TASKS", "4"};
  CHECK(launch({}) == Launch::alone);
  CHECK(launch({{"SLURM_NTASKS", "4"}, {"SLURM_PROCID", "0"}}) == Launch::alone);  // a batch script
  CHECK(launch({{"OMPI_COMM_WORLD_SIZE", "1"}, four_tasks}) == Launch::alone);
  CHECK(launch({{"PMI_SIZE", "2"}, one_task}) == Launch::ranks);
  CHECK(launch({{"PMIX_RANK", "0"}, four_tasks}, false) == Launch::ranks);
  CHECK(launch({{"PMIX_RANK", "0"}, one_task}) == Launch::alone);
  CHECK(launch({{"PALS_RANKID", "0"}, four_tasks}, false) == Launch::ranks_if_alike);
  CHECK(launch({{"PALS_RANKID", "0"}, one_task}) == Launch::alone);
  CHECK(launch({{"PALS_RANKID", "0"}, {"PMI_RANK", "0"}, {"PMI_SIZE", "4"}, four_tasks}) ==
        Launch::ranks_if_alike);  // cray_shasta in SLURM 24.11
  CHECK(launch({{"PALS_RANKID", "0"}, {"PMI_SIZE", "1"}}) == Launch::alone);
  CHECK(launch({four_tasks}) == Launch::ranks_if_alike);  // PMI-1
  CHECK(launch({four_tasks}, false) == Launch::alone);
  CHECK(launch({{"REFUGIA_MPI", "yes"}, four_tasks}, false) == Launch::ranks);
  CHECK(launch({{"REFUGIA_MPI", "no"}, {"PMI_SIZE", "2"}}) == Launch::alone);
}

TEST_CASE("only tasks that were told to start MPI under srun expect the others") {
  const auto expects = [](std::map<std::string, std::string> variables) {
    return refugia::cluster::expects_other_ranks(
        [&](const char* name) { return std::string_view(variables[name]); });
  };
  const std::pair<const std::string, std::string> asked{"REFUGIA_MPI", "yes"},
      four_tasks{"SLURM_STEP_NUM_TASKS", "4"};
  CHECK(expects({asked, four_tasks}));
  CHECK_FALSE(expects({four_tasks}));
  CHECK_FALSE(expects({asked}));
  CHECK_FALSE(expects({asked, {"SLURM_STEP_NUM_TASKS", "1"}}));
  CHECK_FALSE(expects({asked, four_tasks, {"OMPI_COMM_WORLD_SIZE", "1"}}));  // mpirun within a task
}
