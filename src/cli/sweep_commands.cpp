// The commands that compute: run, solve and replay.
#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <utility>

#include "cli/commands.hpp"
#include "cli/common.hpp"
#include "cli/console.hpp"
#include "cli/program.hpp"
#include "run/account.hpp"
#include "run/cell.hpp"
#include "run/replay_times.hpp"
#include "run/resumable_run.hpp"
#include "run/stored_work.hpp"
#include "run/wording.hpp"
#include "store/result_reader.hpp"

namespace refugia::cli {
namespace {

/// The job scripts ask for this, to have a command refused before it waits in a queue.
bool is_dry_run() {
  const char* asked = std::getenv("REFUGIA_DRY_RUN");
  return asked != nullptr && std::string_view(asked) == "yes";
}

void try_output(const run::Job& job, const store::Destination& destination,
                const run::Settings& settings, run::Reporter& reporter) {
  try {
    const run::ResumableRun resumable(job, destination, settings, reporter);
    // What a kill left of a result is deleted at the start, which makes room.
    if (!exists(store::partial_path(destination.path))) resumable.require_room();
  } catch (const store::InUse& error) {
    reporter.warn(error.what());  // that run may have ended by then
  }
}

int compute_study(run::Source source, const std::string& kind, const Options& options,
                  const store::Destination& destination, cluster::Communicator& communicator) {
  const run::Job job(std::move(source.study), kind, options.shard,
                     communicator.threads(options.threads));
  if (skips_finished(options, destination, job.subject)) return finished;
  const run::Settings settings = settings_of(options);
  ConsoleReporter reporter(options.quiet);
  if (is_dry_run()) {
    try_output(job, destination, settings, reporter);
    return finished;
  }
  run::ResumableRun resumable(job, destination, settings, reporter);
  source.builds.add(run::this_build(settings));
  if (const auto mixture = source.builds.mixture()) {
    warn(fmt::format("{} and this run come from {}, so their numbers may differ",
                     options.operands.front(), *mixture));
  }
  return report(resumable.complete(communicator), options.quiet);
}

std::uint64_t chosen_point(const study::Study& study, const Options& options) {
  if (!options.point) {
    const run::Cell cell = run::nearest_cell(study, options.at);
    for (const std::string& name : cell.outside) {
      warn(
          fmt::format("the value of {0} lies outside the sweep; to leave the sweep, add --set "
                      "parameters.{0}=VALUE",
                      name));
    }
    return cell.point;
  }
  if (!options.at.empty()) throw InputError("--at and --point both choose the cell: give only one");
  if (*options.point >= study.point_count()) {
    throw InputError(fmt::format("--point is {}: expected 0 to {}, since there are {}",
                                 *options.point, study.point_count() - 1,
                                 run::counted(study.point_count(), "point")));
  }
  return *options.point;
}

}  // namespace

int sweep_command(const Options& options, cluster::Communicator& communicator) {
  run::Source source = run::read_source(options.operands.front(), options.overrides);
  const store::Destination destination =
      destination_of(options, options.command, source.study.files());
  return compute_study(std::move(source), options.command, options, destination, communicator);
}

int replay_command(const Options& options, cluster::Communicator& communicator) {
  const std::string& file = options.operands.front();
  run::Source source = run::read_source(file, {});
  if (source.study.rounds() != nullptr && !store::is_netcdf(file) && !store::is_journal(file) &&
      (options.point || !source.study.is_grid())) {
    throw InputError(file, 0,
                     "this study's points are chosen as it runs: replay its result or its journal");
  }
  source.study = run::with_computed_points(source.study, file);
  const std::uint64_t point = chosen_point(source.study, options);
  const study::Study cell = source.study.at_point(point);
  const auto with = [&](std::span<const std::string> overrides) {
    return study::restore_study(cell.resolved_text(), cell.model().text, overrides);
  };
  study::Study changed = with(options.overrides);
  std::vector<std::filesystem::path> inputs = source.study.files();
  std::ranges::copy(changed.files(), std::back_inserter(inputs));
  const store::Destination destination = destination_of(options, "solve", std::move(inputs));
  if (!options.quiet && !source.study.axes().empty()) {
    say(fmt::format("replaying point {}, at {}", point, run::cell_in_words(source.study, point)));
  }
  std::vector<std::string> overrides = options.overrides;
  const bool is_result = store::is_netcdf(file);
  const bool has_verdict = is_result && store::ResultReader(file).subject().kind == "run";
  run::Account account;
  if (options.probes || (has_verdict && !options.quiet)) {
    account = run::account_of(changed, communicator.threads(options.threads));
    if (!options.quiet) print(account.text);
  }
  if (options.probes) {
    if (account.probes_as_members.empty())
      throw InputError("this cell has no probes: leave out --probes to replay its members");
    std::ranges::copy(account.probes_as_members, std::back_inserter(overrides));
    changed = with(overrides);
  }
  if (!changed.output().times_given && std::ranges::none_of(options.overrides, run::sets_t_end) &&
      (is_result || account.latest_probe_time > 0)) {
    overrides.push_back(account.latest_probe_time > 0 && options.probes
                            ? run::times_until(changed, account.latest_probe_time, 0)
                            : run::replay_times(changed, file, point));
    if (!options.quiet)
      say("the study gives no times, so using --set " + run::shell_quoted(overrides.back()));
    changed = with(overrides);
  }
  return compute_study({std::move(changed), source.builds}, "solve", options, destination,
                       communicator);
}

}  // namespace refugia::cli
