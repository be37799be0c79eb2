// The commands that compute: run, solve and replay.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "cli/campaign.hpp"
#include "cli/cell.hpp"
#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "cli/destination.hpp"
#include "cli/program.hpp"
#include "cli/words.hpp"
#include "record/names.hpp"
#include "store/result_reader.hpp"

namespace refugia::cli {
namespace {

int compute_study(Source source, const std::string& kind, const Options& options,
                  cluster::Communicator& communicator) {
  const store::Destination destination = choose_destination(options, kind);
  const Job job(std::move(source.study), kind, options.shard,
                communicator.threads(options.threads));
  if (skips_finished(options, destination, job.subject)) return finished;
  Campaign campaign(options, job, destination);
  source.builds.add(this_build());
  if (const auto mixture = source.builds.mixture()) {
    warn(fmt::format("{} and this run come from {}, so their numbers may differ",
                     options.operands.front(), *mixture));
  }
  return campaign.carry_out(communicator);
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

/// Even times up to t_end are usually too coarse to show the motion. So this gives an override for
/// times that cover the cell's transient and then some twenty cycles.
std::string telling_times(const study::Study& cell, const std::string& file, std::uint64_t point) {
  constexpr double most_samples = 2e6;  // of all members
  const store::ResultReader result(file);
  const double t_end = cell.solver().t_end;
  const double settled = result.value_at(record::names::settle_time, point).value_or(t_end);
  const double period = result.value_at(record::names::period, point).value_or(0);
  const double wanted = std::max({2 * settled, settled + 20 * period, t_end / 200});
  const double until = std::min(t_end, std::ceil(wanted));
  const double fine_enough = period > 0 ? 50 * until / period : 10'000;
  const double affordable = most_samples / static_cast<double>(cell.member_count());
  const double steps = std::max(1000.0, std::min(fine_enough, affordable));
  return fmt::format("output.times={{from=0,to={},count={:.0f}}}", until, steps + 1);
}

bool sets_t_end(const std::string& assignment) {
  return assignment.find("t_end") != std::string::npos;
}

}  // namespace

int sweep_command(const Options& options, cluster::Communicator& communicator) {
  return compute_study(read_source(options.operands.front(), options.overrides), options.command,
                       options, communicator);
}

int replay_command(const Options& options, cluster::Communicator& communicator) {
  const Source source = read_source(options.operands.front(), {});
  const std::uint64_t point = chosen_point(source.study, options);
  const study::Study cell = source.study.at_point(point);
  const auto with = [&](std::span<const std::string> overrides) {
    return study::restore_study(cell.resolved_text(), cell.model().text, overrides);
  };
  study::Study changed = with(options.overrides);
  if (!options.quiet && !source.study.axes().empty()) {
    say(fmt::format("replaying point {}, at {}", point, cell_in_words(source.study, point)));
  }
  if (!changed.output().times_given && std::ranges::none_of(options.overrides, sets_t_end) &&
      store::is_netcdf(options.operands.front())) {
    std::vector<std::string> overrides = options.overrides;
    overrides.push_back(telling_times(changed, options.operands.front(), point));
    if (!options.quiet)
      say("the study gives no times, so using --set " + shell_quoted(overrides.back()));
    changed = with(overrides);
  }
  return compute_study({std::move(changed), source.builds}, "solve", options, communicator);
}

}  // namespace refugia::cli
