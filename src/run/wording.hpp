// Numbers, names and commands as messages write them.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "refugia/study/study.hpp"

namespace refugia::run {

/// 12,345
std::string grouped(std::uint64_t number);
/// "1 point", "12,345 points"
std::string counted(std::uint64_t number, std::string_view noun);
/// The word as a POSIX shell takes it literally.
std::string shell_quoted(std::string_view word);
/// Never 0% or 100% unless it is exactly that.
std::string percent(std::uint64_t part, std::uint64_t whole);
std::string percent(double share);
/// As in "0.25 s", "3 min 20 s" and "2 d 5 h".
std::string duration_in_words(double seconds);
/// As in "1,024 of 4,096 points (25%)". It never rounds up to 100%.
std::string fraction_in_words(std::uint64_t done, std::uint64_t total);
/// A job's `points`, or for a study in rounds what is known of their number beforehand.
std::string extent_in_words(const study::Study& study, std::uint64_t points);
/// As in "1,024 points done of 1,500 chosen so far, in 3 rounds".
std::string rounds_in_words(std::uint64_t done, std::uint64_t chosen, std::size_t rounds);
/// As in "310 points/s".
std::string rate_in_words(double points_per_second);
/// As in "310 points/s, 9.9 s left".
std::string pace_in_words(double points_per_second, std::uint64_t points_left);
/// A flag's meaning with spaces for underscores.
std::string in_words(std::string_view meaning);
/// A user's text with its control characters as spaces.
std::string on_one_line(std::string_view text);

/// Its name, and its source in brackets if it has one.
std::string claim_in_words(const model::Claim& claim);
/// As in ", member 3" or ", probe 0", from a claim's witness; empty if that is missing.
std::string witness_in_words(const study::Study& study, double witness);
/// The shell command that writes a point's trajectories to STEM.nc: those of the probes, if the
/// witness is one.
std::string replay_command(const study::Study& study, const std::string& result_path,
                           std::uint64_t point, const std::string& stem, double witness = 0);

}  // namespace refugia::run
