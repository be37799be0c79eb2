// The commands that help to write a study: check and models.
#include <fmt/core.h>

#include <algorithm>

#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "cli/program.hpp"
#include "refugia/model/model.hpp"
#include "run/cost.hpp"
#include "run/job.hpp"
#include "run/wording.hpp"
#include "study/round_settings.hpp"

namespace refugia::cli {
namespace {

std::string cost_in_words(const run::Cost& cost, std::uint64_t points, int threads) {
  const double seconds = cost.point_seconds * static_cast<double>(points);
  const char* hedge = cost.lower_bound ? "more than" : "about";
  std::string text = fmt::format("{} {} on one core", hedge, run::duration_in_words(seconds));
  if (threads > 1) {
    text +=
        fmt::format(", or {} on {} threads", run::duration_in_words(seconds / threads), threads);
  }
  return text + fmt::format(", from timing {}", run::counted(cost.points_timed, "point"));
}

}  // namespace

int check_command(const Options& options, const cluster::Communicator& communicator) {
  const run::Job job(run::read_source(options.operands.front(), options.overrides).study, "run", {},
                     1);
  for (const std::string& notice : job.notices()) say(notice);
  const std::uint64_t points = job.study.point_count();
  const std::size_t members = job.study.member_count();
  // The additions are comments, so that the output is itself a study.
  print(job.study.resolved_text());
  const study::RoundSettings* const rounds = job.study.rounds();
  const std::string bytes = store::size_in_words(store::result_bytes(job.description()));
  const std::string size =
      rounds == nullptr
          ? fmt::format(", {} in all; the result takes {}", run::grouped(points * members), bytes)
          : fmt::format("; the result takes {} {}", job.study.is_grid() ? "at least" : "at most",
                        bytes);
  print(fmt::format("\n# The study is valid.\n# Size: {} of {}{}.",
                    run::extent_in_words(job.study, points), run::counted(members, "member"),
                    size));
  const run::Cost cost = run::estimate_cost(job.computation, points, members);
  const int threads = communicator.threads(options.threads);
  if (rounds == nullptr) {
    print(fmt::format("# Estimated cost: {}.", cost_in_words(cost, points, threads)));
  } else {
    const std::uint64_t usual = job.study.is_grid() ? rounds->starting_points : points;
    print(
        fmt::format("# Estimated cost of {} evenly spread: {}.\n# Points that are chosen near "
                    "boundaries cost several times as much.",
                    run::counted(usual, "point"), cost_in_words(cost, usual, threads)));
  }
  return finished;
}

int models_command(const Options& options) {
  if (!options.operands.empty()) {
    print(model::builtin_model(options.operands.front()).text);
    return finished;
  }
  const std::vector<std::string> names = model::builtin_model_names();
  const std::size_t width = std::ranges::max(names, {}, &std::string::size).size();
  for (const std::string& name : names) {
    const std::string about = model::builtin_model(name).about;
    print(fmt::format("{:<{}}  {}", name, width, about.substr(0, about.find('\n'))));
  }
  return finished;
}

}  // namespace refugia::cli
