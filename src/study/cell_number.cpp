#include "study/cell_number.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>
#include <string>

#include "refugia/formula/input_error.hpp"
#include "text/text_file.hpp"

namespace refugia::study {
namespace {

constexpr std::string_view decimal_digits = "0123456789";
constexpr std::size_t no_position = std::string_view::npos;

std::string_view without_sign(std::string_view cell) {
  return cell.substr(cell.find_first_of("+-") == 0 ? 1 : 0);
}

/// True for 1,234 or 12 345 678: groups of three after the first, with one kind of mark between.
bool is_grouped(std::string_view whole) {
  const std::size_t first = whole.find_first_not_of(decimal_digits);
  if (first == 0 || first > 3 || whole[0] == '0' || (whole.size() - first) % 4 != 0) return false;
  if (std::string_view(".,' ").find(whole[first]) == no_position) return false;
  for (std::size_t i = first; i < whole.size(); ++i) {
    if ((i - first) % 4 == 0 ? whole[i] != whole[first]
                             : decimal_digits.find(whole[i]) == no_position)
      return false;
  }
  return true;
}

/// The decimal mark that the cell shows by itself: '.', ',', '?' if in doubt, or 0 if none.
char evident_mark(std::string_view cell) {
  const std::size_t last = cell.find_last_of(".,");
  if (last == no_position) return 0;
  if (!is_grouped(without_sign(cell))) return cell[last];
  if (cell.find(cell[last]) == last) return '?';
  return cell[last] == '.' ? ',' : '.';
}

/// As from_chars wants it. A mark in the wrong place is left in, to be refused.
std::string plain_number(std::string_view cell, char decimal_mark) {
  const std::string_view digits = without_sign(cell);
  const std::size_t mark = std::min(digits.find(decimal_mark), digits.size());
  std::string whole(digits.substr(0, mark));
  if (is_grouped(whole))
    std::erase_if(whole, [](char c) { return decimal_digits.find(c) == no_position; });
  return (cell[0] == '-' ? "-" : "") + whole +
         (mark < digits.size() ? "." + std::string(digits.substr(mark + 1)) : "");
}

}  // namespace

void CellNumbers::learn_from(std::string_view cell) {
  const char mark = evident_mark(cell);
  saw_point_ = saw_point_ || mark == '.';
  saw_comma_ = saw_comma_ || mark == ',';
}

char CellNumbers::decimal_mark_of(std::string_view cell) const {
  const char mark = evident_mark(cell);
  if (mark != '?') return mark == 0 ? '.' : mark;
  if (saw_point_ != saw_comma_) return saw_point_ ? '.' : ',';
  const char usual = separator_ == ';' ? ',' : '.';
  if (!saw_point_ && cell.find(usual) != no_position) return usual;
  throw InputError(fmt::format(
      "'{0}' may have decimals or thousands; write {0}0 for decimals, or leave the mark out",
      cell));
}

double CellNumbers::read(std::string_view cell) const {
  for (const std::string_view missing : {"", "NA", "N/A", "n/a", "#N/A", "NaN", "nan"}) {
    if (cell == missing) return std::numeric_limits<double>::quiet_NaN();
  }
  const bool percent = cell.size() > 1 && cell.ends_with('%');
  const std::string_view digits = percent ? text::trimmed(cell.substr(0, cell.size() - 1)) : cell;
  // As an exponent, a percentage is rounded only once.
  const std::string text = plain_number(digits, decimal_mark_of(digits)) + (percent ? "e-2" : "");
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc{} || end != text.data() + text.size() || !std::isfinite(value)) {
    throw InputError(fmt::format("expected a number, not '{:.80}'", cell));
  }
  return value;
}

}  // namespace refugia::study
