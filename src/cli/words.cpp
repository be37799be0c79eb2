#include "cli/words.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace refugia::cli {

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

std::string pace_in_words(double points_per_second, std::uint64_t points_left) {
  return fmt::format("{} points/s, {} left",
                     points_per_second < 100 ? fmt::format("{:.3g}", points_per_second)
                                             : grouped(std::llround(points_per_second)),
                     duration_in_words(static_cast<double>(points_left) / points_per_second));
}

}  // namespace refugia::cli
