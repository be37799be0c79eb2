// The command line.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "cluster/stop.hpp"
#include "store/points.hpp"

namespace refugia::cli {

struct Options {
  std::string command;
  std::vector<std::string> operands;
  std::string output;  ///< -o, or --export
  std::vector<std::string> overrides;
  std::string simd = "auto";
  int threads = 0;          ///< 0 if not given
  std::uint64_t chunk = 0;  ///< 0 if not given
  std::optional<cluster::Deadline> time_limit;
  std::optional<store::Shard> shard;
  std::vector<std::string> at;
  std::optional<std::uint64_t> point;
  bool probes = false;
  bool overwrite = false;
  bool skip_finished = false;
  bool quiet = false;
  std::string line;  ///< the whole command, as a shell would take it
};

/// The text that --help or --version asks for, if either is given.
std::optional<std::string> requested_text(const std::vector<std::string>& arguments);

/// Throws InputError.
Options parse_options(const std::vector<std::string>& arguments);

}  // namespace refugia::cli
