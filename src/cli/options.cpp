#include "cli/options.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/program_options.hpp>
#include <charconv>
#include <limits>

#include "cli/usage.hpp"
#include "cli/version.hpp"
#include "refugia/formula/input_error.hpp"
#include "run/wording.hpp"
#include "solver/instruction_set.hpp"

namespace refugia::cli {
namespace {

namespace po = boost::program_options;
using Words = std::vector<std::string>;

po::options_description describe(const Command& command) {
  po::options_description description;
  for (const Flag& flag : command.flags) {
    const std::string name = flag.name == "output" ? "output,o" : std::string(flag.name);
    if (flag.value.empty()) {
      description.add_options()(name.c_str(), "");
    } else if (flag.name == "set" || flag.name == "at") {
      description.add_options()(name.c_str(), po::value<Words>());
    } else {
      description.add_options()(name.c_str(), po::value<std::string>());
    }
  }
  return description;
}

std::uint64_t whole_number(const std::string& flag, const std::string& text, std::uint64_t least,
                           std::uint64_t most) {
  std::uint64_t number = 0;
  const auto result = std::from_chars(text.data(), text.data() + text.size(), number);
  if (result.ec == std::errc{} && result.ptr == text.data() + text.size() && number >= least &&
      number <= most) {
    return number;
  }
  const bool bounded = most < std::numeric_limits<std::uint64_t>::max();
  throw InputError(fmt::format("--{} is '{}': expected a whole number from {} {}", flag, text,
                               least, bounded ? fmt::format("to {}", most) : "up"));
}

cluster::Deadline time_limit_from(const std::string& text) {
  const std::optional<double> seconds = cluster::parse_seconds(text);
  if (!seconds || *seconds <= 0) {
    throw InputError(
        fmt::format("--time-limit is '{}': expected a time above 0, such as 90 (seconds), 30m, 12h "
                    "or 1-06:00:00",
                    text));
  }
  return cluster::deadline_after(cluster::Clock::now(), *seconds, "the time limit");
}

void take_value(Options& options, const std::string& flag, const std::string& text) {
  constexpr std::uint64_t most_threads = 4096;
  constexpr std::uint64_t unbounded = std::numeric_limits<std::uint64_t>::max();
  if (text.empty()) throw InputError(fmt::format("--{} is empty: expected a value", flag));
  if (flag == "output" || flag == "export") options.output = text;
  if (flag == "set") options.overrides.push_back(text);
  if (flag == "at") options.at.push_back(text);
  if (flag == "simd") options.simd = text;
  if (flag == "threads") options.threads = whole_number(flag, text, 1, most_threads);
  if (flag == "chunk") options.chunk = whole_number(flag, text, 1, unbounded);
  if (flag == "point") options.point = whole_number(flag, text, 0, unbounded);
  if (flag == "shard") options.shard = store::parse_shard(text);
  if (flag == "time-limit") options.time_limit = time_limit_from(text);
}

void take_arguments(Options& options, const Command& command, const Words& arguments) {
  const po::options_description description = describe(command);
  // An abbreviation that works today would clash with tomorrow's flag.
  const int style = po::command_line_style::unix_style & ~po::command_line_style::allow_guessing;
  const po::parsed_options parsed =
      po::command_line_parser(arguments).options(description).style(style).run();
  po::variables_map given;
  po::store(parsed, given);  // refuses repeats
  for (const po::option& option : parsed.options) {
    for (const std::string& value : option.value) {
      if (option.string_key.empty()) {
        options.operands.push_back(value);
      } else {
        take_value(options, option.string_key, value);
      }
    }
  }
  options.overwrite = given.count("overwrite") > 0;
  options.skip_finished = given.count("skip-finished") > 0;
  options.probes = given.count("probes") > 0;
  options.quiet = given.count("quiet") > 0;
}

void require_operands(const Options& options, const Command& command) {
  const auto refuse = [&](const std::string& fault) {
    throw InputError(
        fmt::format("{}: expected `refugia {} {}`", fault, command.name, command.synopsis));
  };
  if (options.operands.size() < command.fewest_operands) refuse("no file is named");
  if (options.operands.size() > command.most_operands) {
    refuse(fmt::format("'{}' is one argument too many", options.operands[command.most_operands]));
  }
  if (options.output.empty() && std::ranges::count(command.flags, "output", &Flag::name) > 0) {
    refuse("no output is named with -o");
  }
}

}  // namespace

std::optional<std::string> requested_text(const Words& arguments) {
  const auto end = std::ranges::find(arguments, "--");
  const auto has = [&](const char* flag) { return std::find(arguments.begin(), end, flag) != end; };
  if (has("--version")) {
    return fmt::format("refugia {} (commit {}; instruction sets here: {})\n", program_version,
                       program_commit, fmt::join(solver::available_instruction_sets(), " "));
  }
  const bool help_first = !arguments.empty() && arguments.front() == "help";
  if (!help_first && !has("--help") && !has("-h")) return std::nullopt;
  const Command* command = find_command(help_first ? arguments.back() : arguments.front());
  return command == nullptr ? general_help() : command_help(*command);
}

Options parse_options(const Words& arguments) {
  if (arguments.empty()) throw InputError("no command is given\n\n" + general_help());
  const Command* command = find_command(arguments.front());
  if (command == nullptr) {
    Words names;
    for (const Command& known : commands()) names.emplace_back(known.name);
    throw InputError(fmt::format("'{}' is no command: expected one of {}; see `refugia --help`",
                                 arguments.front(), fmt::join(names, ", ")));
  }
  Options options;
  options.command = command->name;
  options.line = "refugia";
  for (const std::string& argument : arguments) options.line += " " + run::shell_quoted(argument);
  try {
    take_arguments(options, *command, {arguments.begin() + 1, arguments.end()});
  } catch (const po::error& error) {
    throw InputError(fmt::format("{}; see `refugia {} --help`", error.what(), command->name));
  }
  require_operands(options, *command);
  return options;
}

}  // namespace refugia::cli
