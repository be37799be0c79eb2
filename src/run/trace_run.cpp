#include "run/trace_run.hpp"

#include "run/destination.hpp"
#include "run/trace_file.hpp"
#include "run/trace_summary.hpp"
#include "store/journal.hpp"

namespace refugia::run {

TraceOutcome trace_to_file(const study::Study& study, store::Destination destination,
                           const Settings& settings,
                           const std::function<void(const continuation::Progress&)>& show) {
  continuation::require_traceable(study);
  const store::Subject subject = store::subject_of(study, "trace");
  destination.overwrite = destination.overwrite || holds_unfinished_result(destination, subject);
  require_vacant(destination, subject);
  if (std::filesystem::exists(store::journal_path(destination.path))) {
    throw InputError(destination.path.string(), 0,
                     "a sweep is running or saved under this name: choose another");
  }
  store::PendingFile pending(destination.path, destination.overwrite);

  TraceOutcome outcome;
  const std::array deadlines{settings.time_limit, cluster::slurm_deadline()};
  const continuation::Diagram diagram =
      continuation::trace(study, settings.threads, [&](const continuation::Progress& progress) {
        show(progress);
        outcome.stopped_by = cluster::stop_signal();
        for (const std::optional<cluster::Deadline>& deadline : deadlines) {
          if (deadline && cluster::Clock::now() >= deadline->time)
            outcome.stopped_by = deadline->name;
        }
        return !outcome.stopped_by;
      });
  outcome.findings = {summary_of(study, diagram), shortfalls_of(study, diagram)};
  write_trace(pending, study, diagram, {this_build(settings), history_line(settings), {}},
              outcome.findings.summary + outcome.findings.warning);
  return outcome;
}

}  // namespace refugia::run
