#include "run/search/short_decimals.hpp"

#include <fmt/core.h>

#include <charconv>
#include <cmath>
#include <string>

namespace refugia::run::search {
namespace {

double read_decimal(const std::string& text) {
  double value = 0;
  std::from_chars(text.data(), text.data() + text.size(), value);
  return value;
}

double nearest_decimal(double value, int digits) {
  return read_decimal(fmt::format("{:.{}e}", value, digits - 1));
}

}  // namespace

int significant_digits(double value) {
  constexpr int enough = 17;
  int digits = 1;
  while (digits < enough && nearest_decimal(value, digits) != value) ++digits;
  return digits;
}

std::array<double, 2> decimals_around(double value, int digits) {
  const double nearest = nearest_decimal(value, digits);
  if (nearest == value) return {value, value};
  const double unit = std::pow(10.0, std::floor(std::log10(std::abs(value))) - (digits - 1));
  return {nearest, nearest_decimal(nearest + (nearest < value ? unit : -unit), digits)};
}

}  // namespace refugia::run::search
