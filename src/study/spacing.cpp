#include "study/spacing.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>

namespace refugia::study {
namespace {

using text::Entry;

/// The short decimal that the value is within rounding of, if any: a user selects p = 0.3 from a
/// result, not 0.30000000000000004.
double tidied(double value, double scale) {
  constexpr int digits = 12;
  constexpr int largest_exact_power = 22;
  const int places = digits - 1 - static_cast<int>(std::floor(std::log10(scale)));
  if (std::abs(places) > largest_exact_power) return value;
  const double power = std::pow(10.0, std::abs(places));
  const double tidy =
      places >= 0 ? std::round(value * power) / power : std::round(value / power) * power;
  return std::abs(tidy - value) <= 2 * std::numeric_limits<double>::epsilon() * scale ? tidy + 0.0
                                                                                      : value;
}

}  // namespace

double Spacing::at(double share) const {
  const double value = logarithmic ? std::exp(std::lerp(std::log(from), std::log(to), share))
                                   : std::lerp(from, to, share);
  return std::clamp(value, std::min(from, to), std::max(from, to));
}

std::vector<double> Spacing::values() const {
  std::vector<double> result(count, from);
  // The extra precision keeps each value within the rounding that `tidied` allows.
  const long double first = from;
  const long double width = logarithmic ? std::log(to / first) : to - first;
  for (std::size_t i = 1; i + 1 < count; ++i) {
    const long double way =
        width * static_cast<long double>(i) / static_cast<long double>(count - 1);
    const auto value = static_cast<double>(logarithmic ? first * std::exp(way) : first + way);
    result[i] = from == to
                    ? from
                    : tidied(value, logarithmic ? value : std::max(std::abs(from), std::abs(to)));
  }
  result.back() = to;
  return result;
}

std::string Spacing::to_toml() const {
  return fmt::format("{{ from = {}, to = {}{}, scale = \"{}\" }}", text::toml_number(from),
                     text::toml_number(to), count > 0 ? fmt::format(", count = {}", count) : "",
                     logarithmic ? "log" : "linear");
}

double Domain::at(double share) const {
  if (choices.empty()) return spacing.at(share);
  return choices[std::min(choices.size() - 1,
                          static_cast<std::size_t>(share * static_cast<double>(choices.size())))];
}

double Domain::share_of(double value) const {
  if (!choices.empty()) {
    const auto place = static_cast<double>(std::ranges::find(choices, value) - choices.begin());
    return (place + 0.5) / static_cast<double>(choices.size());
  }
  if (spacing.from == spacing.to) return 0.5;
  return spacing.logarithmic ? std::log(value / spacing.from) / std::log(spacing.to / spacing.from)
                             : (value - spacing.from) / (spacing.to - spacing.from);
}

bool Domain::contains(double value) const {
  if (!choices.empty()) return std::ranges::find(choices, value) != choices.end();
  const auto [low, high] = std::minmax(spacing.from, spacing.to);
  return low <= value && value <= high;
}

Spacing read_spacing(const Entry& entry, bool counted) {
  entry.allow_only({"from", "to", "count", "scale"});
  Spacing spacing{entry.require("from").as_number(), entry.require("to").as_number()};
  if (const Entry* scale = entry.find("scale"))
    spacing.logarithmic = scale->as_choice({"linear", "log"}) == "log";
  if (spacing.logarithmic && (spacing.from <= 0 || spacing.to <= 0))
    entry.fail("a log scale needs 'from' and 'to' above 0");
  if (!counted) return spacing;
  spacing.count = entry.require("count").as_whole(1, max_axis_length);
  if (spacing.count == 1 && spacing.from != spacing.to)
    entry.fail("one value cannot be at both ends; raise 'count', or give a plain number");
  return spacing;
}

std::vector<double> read_axis_values(const Entry& entry, text::Notices& notices) {
  std::vector<double> values;
  if (entry.kind == Entry::Kind::table) {
    values = read_spacing(entry, true).values();
  } else {
    for (const Entry& item : entry.as_list()) values.push_back(item.as_number());
  }
  if (values.empty()) entry.fail("the list is empty; give at least one value");
  if (!std::is_sorted(values.begin(), values.end()) &&
      !std::is_sorted(values.begin(), values.end(), std::greater<>())) {
    std::sort(values.begin(), values.end());
    notices.push_back(entry.located("the values are out of order, and are taken in rising order"));
  }
  require_distinct(entry, values);
  return values;
}

void require_distinct(const Entry& entry, const std::vector<double>& values) {
  if (const auto twice = std::adjacent_find(values.begin(), values.end()); twice != values.end()) {
    entry.fail(fmt::format("the value {} comes twice; give each value once", *twice));
  }
}

}  // namespace refugia::study
