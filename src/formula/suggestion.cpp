#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <numeric>

#include "formula/parser.hpp"

namespace refugia::formula {
namespace {

/// Edits that turn one word into the other, whatever their case; a swap of neighbours is one.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  const auto same = [](unsigned char x, unsigned char y) {
    return std::tolower(x) == std::tolower(y);
  };
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  std::vector<std::size_t> last = row;
  std::vector<std::size_t> before_last = row;
  for (std::size_t i = 1; i <= a.size(); ++i) {
    before_last.swap(last);
    last.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] =
          std::min({last[j] + 1, row[j - 1] + 1, last[j - 1] + (same(a[i - 1], b[j - 1]) ? 0 : 1)});
      if (i > 1 && j > 1 && same(a[i - 1], b[j - 2]) && same(a[i - 2], b[j - 1])) {
        row[j] = std::min(row[j], before_last[j - 2] + 1);
      }
    }
  }
  return row.back();
}

}  // namespace

std::string suggestion(std::string_view unknown, std::span<const std::string> known) {
  constexpr std::size_t longest_word = 100;
  constexpr std::size_t most_listed = 24;
  if (known.empty()) return {};
  const std::string* nearest = nullptr;
  std::size_t least = (std::min(unknown.size(), longest_word) + 1) / 3 + 1;
  for (const std::string& name : known) {
    const std::size_t distance =
        edit_distance(unknown.substr(0, longest_word), name.substr(0, longest_word));
    if (distance < least) {
      least = distance;
      nearest = &name;
    }
  }
  if (nearest != nullptr) return fmt::format("; did you mean '{}'?", *nearest);
  return fmt::format("; expected one of {}{}",
                     fmt::join(known.first(std::min(known.size(), most_listed)), ", "),
                     known.size() > most_listed ? ", ..." : "");
}

}  // namespace refugia::formula
