#include "cli/program.hpp"

#include <new>

#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "cli/job.hpp"
#include "cli/publish.hpp"
#include "refugia/formula/input_error.hpp"
#include "solver/instruction_set.hpp"

namespace refugia::cli {
namespace {

int dispatch(const Options& options, cluster::Team& team) {
  solver::select_instruction_set(options.simd);
  if (options.command == "models") return models_command(options);
  if (options.command == "check") return check_command(options, team);
  cluster::catch_stop_signals();
  if (options.command == "status") return status_command(options);
  if (options.command == "merge") return merge_command(options);
  if (options.command == "replay") return replay_command(options, team);
  return sweep_command(options, team);
}

int lead(const std::vector<std::string>& arguments, cluster::Team& team) {
  try {
    return dispatch(parse_options(arguments), team);
  } catch (const Stopped& stop) {
    say(stop.what());
    return stopped_early;
  } catch (const InputError& error) {
    say(std::string("error: ") + error.what());
    return bad_input;
  } catch (const std::bad_alloc&) {
    say("error: out of memory");
  } catch (const std::exception& error) {
    say(std::string("error: ") + error.what());
  }
  return failed;
}

}  // namespace

int run_program(const std::vector<std::string>& arguments) {
  if (const std::optional<std::string> text = requested_text(arguments)) {
    print(*text);
    return finished;
  }
  cluster::Team team;
  if (!team.leads()) return team.serve(briefed_computation);
  const int status = lead(arguments, team);
  team.dismiss(status);
  return status;
}

}  // namespace refugia::cli
