#include "run/wording.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "study/axes.hpp"
#include "study/round_settings.hpp"

namespace refugia::run {
namespace {

std::string option_for_point(const study::Study& study, std::uint64_t point) {
  if (study.sampling() != "grid") return fmt::format(" --point {}", point);
  const std::vector<double> location = study::location_of(study, point);
  std::string cell;
  for (std::size_t a = 0; a < location.size(); ++a) {
    cell += fmt::format("{}{}={}", cell.empty() ? "" : ",",
                        study::axis_name(study, study.axes()[a]), location[a]);
  }
  return cell.empty() ? "" : " --at " + shell_quoted(cell);
}

}  // namespace

std::string shell_quoted(std::string_view word) {
  constexpr std::string_view plain =
      "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=.,/:@%";
  if (!word.empty() && word.find_first_not_of(plain) == std::string::npos) return std::string(word);
  std::string quoted = "'";
  for (const char c : word) quoted += c == '\'' ? "'\\''" : std::string(1, c);
  return quoted + "'";
}

std::string grouped(std::uint64_t number) {
  return number < 1000 ? std::to_string(number)
                       : fmt::format("{},{:03}", grouped(number / 1000), number % 1000);
}

std::string counted(std::uint64_t number, std::string_view noun) {
  return fmt::format("{} {}{}", grouped(number), noun, number == 1 ? "" : "s");
}

std::string percent(std::uint64_t part, std::uint64_t whole) {
  return percent(part == 0 ? 0 : static_cast<double>(part) / static_cast<double>(whole));
}

std::string percent(double share) {
  if (share == 0 || share == 1) return share == 0 ? "0%" : "100%";
  share *= 100;
  return share < 0.05 ? "<0.1%" : share >= 99.95 ? ">99.9%" : fmt::format("{:.1f}%", share);
}

std::string duration_in_words(double seconds) {
  constexpr std::int64_t minute = 60, hour = 60 * minute, day = 24 * hour, year = 365 * day;
  if (seconds < 0.995) return fmt::format("{:.2f} s", std::max(seconds, 0.01));
  if (seconds < 9.95) return fmt::format("{:.1f} s", seconds);
  if (seconds > 2 * year) return fmt::format("{:.3g} years", seconds / year);
  const std::int64_t whole = std::llround(seconds);
  if (whole < minute) return fmt::format("{} s", whole);
  if (whole < hour) return fmt::format("{} min {} s", whole / minute, whole % minute);
  if (whole < day) return fmt::format("{} h {} min", whole / hour, whole % hour / minute);
  return fmt::format("{} d {} h", whole / day, whole % day / hour);
}

std::string fraction_in_words(std::uint64_t done, std::uint64_t total) {
  const double percent = done == total ? 100
                                       : std::min(99.0, std::floor(100 * static_cast<double>(done) /
                                                                   static_cast<double>(total)));
  return fmt::format("{} of {} ({:.0f}%)", grouped(done), counted(total, "point"), percent);
}

std::string extent_in_words(const study::Study& study, std::uint64_t points) {
  const study::RoundSettings* const rounds = study.rounds();
  if (rounds == nullptr) return counted(points, "point");
  const std::uint64_t most = std::min(points, rounds->most_points);
  return study.is_grid()
             ? fmt::format("{} to {}", grouped(rounds->starting_points), counted(most, "point"))
             : "up to " + counted(most, "point");
}

std::string rounds_in_words(std::uint64_t done, std::uint64_t chosen, std::size_t rounds) {
  return fmt::format("{} done of {} chosen so far, in {}", counted(done, "point"), grouped(chosen),
                     counted(rounds, "round"));
}

std::string rate_in_words(double points_per_second) {
  return (points_per_second < 100 ? fmt::format("{:.3g}", points_per_second)
                                  : grouped(std::llround(points_per_second))) +
         " points/s";
}

std::string pace_in_words(double points_per_second, std::uint64_t points_left) {
  return fmt::format("{}, {} left", rate_in_words(points_per_second),
                     duration_in_words(static_cast<double>(points_left) / points_per_second));
}

std::string in_words(std::string_view meaning) {
  std::string words(meaning);
  std::ranges::replace(words, '_', ' ');
  return words;
}

std::string on_one_line(std::string_view text) {
  std::string line(text);
  std::ranges::replace_if(
      line, [](unsigned char c) { return c < 0x20 || c == 0x7f; }, ' ');
  return line;
}

std::string claim_in_words(const model::Claim& claim) {
  return claim.source.empty() ? claim.name : claim.name + " [" + on_one_line(claim.source) + "]";
}

std::string witness_in_words(const study::Study& study, double witness) {
  const double probe = witness - static_cast<double>(study.member_count());
  if (std::isnan(probe)) return "";
  return probe < 0 ? fmt::format(", member {:.0f}", witness) : fmt::format(", probe {:.0f}", probe);
}

std::string replay_command(const study::Study& study, const std::string& result_path,
                           std::uint64_t point, const std::string& stem, double witness) {
  const std::string path = result_path.starts_with('-') ? "./" + result_path : result_path;
  const bool is_probe = witness >= static_cast<double>(study.member_count());
  return fmt::format("refugia replay {}{}{} -o {}", shell_quoted(path),
                     option_for_point(study, point), is_probe ? " --probes" : "",
                     shell_quoted(stem + ".nc"));
}

}  // namespace refugia::run
