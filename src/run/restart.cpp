#include "run/restart.hpp"

#include <fmt/core.h>

#include <cstdlib>

#include "refugia/formula/input_error.hpp"
#include "run/destination.hpp"
#include "run/wording.hpp"
#include "store/result_reader.hpp"

namespace refugia::run {

store::JournalWriter open_journal(const store::Destination& destination,
                                  const store::Subject& subject) {
  const std::filesystem::path path = store::journal_path(destination.path);
  if (!std::filesystem::exists(path)) require_vacant(destination, subject);
  try {
    return {path, destination.overwrite};
  } catch (const store::InUse& error) {
    const char* tasks = std::getenv("SLURM_STEP_NUM_TASKS");
    if (tasks == nullptr || std::atoi(tasks) < 2) throw;
    throw InputError(fmt::format(
        "{}. For tasks to work together, give srun the --mpi that suits the MPI library: "
        "`srun --mpi=pmix` for Open MPI, pmi2 for MPICH and Intel MPI, cray_shasta on a Cray",
        error.what()));
  }
}

void prepare_restart(store::JournalWriter& journal, store::Destination& destination,
                     const store::Subject& subject, Reporter& reporter) {
  const std::string file = journal.file().path().string();
  const auto change =
      journal.subject() ? store::difference(*journal.subject(), subject) : std::nullopt;
  const bool nothing_saved = change && journal.done().empty();
  if (change && !nothing_saved && !destination.overwrite) {
    throw InputError(
        file, 0,
        fmt::format("the saved work is of another study: now {}. To resume it, undo the change or "
                    "give this journal as the study. To start anew, choose another output or add "
                    "--overwrite",
                    *change));
  }
  // A kill just after the rename leaves both the result and its whole journal.
  if (!change && journal.subject() && holds_result(destination, subject) &&
      store::ResultReader(destination.path).subject().points().size() == journal.done().size())
    destination.overwrite = true;
  require_vacant(destination, subject);

  if (change && !nothing_saved)
    reporter.warn(fmt::format("discarding {}, since now {}", file, *change));
  if (change) journal.discard();
  if (journal.damaged_bytes() > 0) {
    reporter.warn(fmt::format("{} of {} are damaged; the points that they held are computed again",
                              counted(journal.damaged_bytes(), "byte"), file));
  }
  if (!journal.file().holds_lock()) {
    reporter.warn(
        "this file system has no locks, so nothing keeps a second run off the same output");
  }
}

}  // namespace refugia::run
