// The command that draws up a bifurcation diagram.
#include <fmt/core.h>

#include <algorithm>
#include <sstream>

#include "cli/commands.hpp"
#include "cli/common.hpp"
#include "cli/console.hpp"
#include "cli/program.hpp"
#include "run/trace_run.hpp"
#include "run/wording.hpp"

namespace refugia::cli {
namespace {

/// A diagram starts from an adaptive map's starting grid.
study::Study study_to_trace(const Options& options) {
  std::vector<std::string> overrides = options.overrides;
  study::Study study = run::read_source(options.operands.front(), overrides).study;
  if (study.sampling() != "adaptive") return study;
  overrides.emplace_back("sampling={}");
  return run::read_source(options.operands.front(), overrides).study;
}

}  // namespace

int trace_command(const Options& options, const cluster::Communicator& communicator) {
  const study::Study study = study_to_trace(options);
  const store::Destination destination = destination_of(options, "trace", study.files());
  if (skips_finished(options, destination, store::subject_of(study, "trace"))) return finished;
  for (const std::string& notice : study.notices()) {
    if (!options.quiet) say(notice);
  }
  run::Settings settings = settings_of(options);
  settings.threads = communicator.threads(options.threads);

  // The number of branches is not known beforehand, so there is no bar, only ever rarer lines.
  const cluster::Clock::time_point start = cluster::Clock::now();
  double due = 2;
  const auto show = [&](const continuation::Progress& progress) {
    const double seconds = cluster::seconds_since(start);
    if (options.quiet || seconds < due) return;
    constexpr double longest_silence = 60;
    due = seconds + std::min(seconds, longest_silence);
    say(fmt::format("{}: {}, after {}", progress.stage, run::counted(progress.steps, "step"),
                    run::duration_in_words(seconds)));
  };
  const run::TraceOutcome outcome = run::trace_to_file(study, destination, settings, show);
  if (!options.quiet) print(outcome.findings.summary);
  std::istringstream shortfalls(outcome.findings.warning);
  for (std::string line; std::getline(shortfalls, line);) warn(line);
  if (!outcome.stopped_by) return finished;
  throw run::Stopped(fmt::format(
      "stopped by {}. {} has the branches so far; the same command starts again and replaces it",
      *outcome.stopped_by, destination.path.string()));
}

}  // namespace refugia::cli
