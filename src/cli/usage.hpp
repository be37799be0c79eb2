// The commands and their flags, as data for both the parser and the help.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace refugia::cli {

struct Flag {
  std::string_view name;
  std::string_view value;  ///< what it takes; empty for a switch
  std::string_view about;
};

struct Command {
  std::string_view name;
  std::string_view synopsis;
  std::string_view about;
  std::size_t fewest_operands, most_operands;
  std::vector<Flag> flags;
};

std::span<const Command> commands();
/// Null if there is none.
const Command* find_command(std::string_view name);

std::string general_help();
std::string command_help(const Command& command);

}  // namespace refugia::cli
