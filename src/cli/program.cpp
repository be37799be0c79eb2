#include "cli/program.hpp"

#include <new>

#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "refugia/formula/input_error.hpp"
#include "run/job.hpp"
#include "run/write_result.hpp"
#include "solver/instruction_set.hpp"

namespace refugia::cli {
namespace {

int dispatch(const Options& options, cluster::Communicator& communicator) {
  communicator.require_all_ranks();
  solver::select_instruction_set(options.simd);
  if (options.command == "models") return models_command(options);
  if (options.command == "check") return check_command(options, communicator);
  cluster::catch_stop_signals();
  if (options.command == "status") return status_command(options);
  if (options.command == "merge") return merge_command(options);
  if (options.command == "trace") return trace_command(options, communicator);
  if (options.command == "replay") return replay_command(options, communicator);
  return sweep_command(options, communicator);
}

int lead(const std::vector<std::string>& arguments, cluster::Communicator& communicator) {
  try {
    return dispatch(parse_options(arguments), communicator);
  } catch (const run::Stopped& stop) {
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
  cluster::Communicator communicator;
  if (!communicator.is_root()) return communicator.serve(run::decode_job);
  const int status = lead(arguments, communicator);
  communicator.release_workers(status);
  return status;
}

}  // namespace refugia::cli
