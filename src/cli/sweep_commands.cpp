// The commands that compute: run, solve and replay.
#include <fmt/core.h>

#include <utility>

#include "cli/campaign.hpp"
#include "cli/cell.hpp"
#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "cli/destination.hpp"
#include "cli/words.hpp"
#include "refugia/cli/program.hpp"

namespace refugia::cli {
namespace {

int compute_study(Source source, const std::string& kind, const Options& options,
                  cluster::Team& team) {
  const store::Destination destination = choose_destination(options, kind);
  const Job job(std::move(source.study), kind, options.shard, team.threads(options.threads));
  if (skips_finished(options, destination, job.subject)) return finished;
  Campaign campaign(options, job, destination);
  source.builds.add(this_build());
  if (const auto mixture = source.builds.mixture()) {
    warn(fmt::format("{} and this run come from {}, so their numbers may differ",
                     options.operands.front(), *mixture));
  }
  return campaign.carry_out(team);
}

std::uint64_t chosen_point(const study::Study& study, const Options& options) {
  if (!options.point) {
    const Cell cell = nearest_cell(study, options.at);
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
                                 counted(study.point_count(), "point")));
  }
  return *options.point;
}

}  // namespace

int sweep_command(const Options& options, cluster::Team& team) {
  return compute_study(read_source(options.operands.front(), options.overrides), options.command,
                       options, team);
}

int replay_command(const Options& options, cluster::Team& team) {
  const Source source = read_source(options.operands.front(), {});
  const std::uint64_t point = chosen_point(source.study, options);
  const study::Study cell = source.study.at_point(point);
  study::Study changed =
      study::restore_study(cell.resolved_text(), cell.model().text, options.overrides);
  if (!options.quiet && !source.study.axes().empty()) {
    say(fmt::format("replaying point {}, at {}", point, cell_in_words(source.study, point)));
  }
  return compute_study({std::move(changed), source.builds}, "solve", options, team);
}

}  // namespace refugia::cli
