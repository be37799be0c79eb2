#include "study/table_header.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>

#include "refugia/formula/input_error.hpp"
#include "text/text_file.hpp"

namespace refugia::study {
namespace {

constexpr int max_rows_above_header = 100;

/// A heading may differ in case if that leaves no doubt, and may have a unit in brackets.
std::optional<std::string> name_in_heading(std::string_view heading,
                                           const std::vector<std::string>& wanted) {
  if (heading.starts_with('#')) heading.remove_prefix(1);
  heading = text::trimmed(heading.substr(0, heading.find_first_of("([")));
  if (std::find(wanted.begin(), wanted.end(), heading) != wanted.end()) return std::string(heading);
  std::string lowered = lower_case(heading);
  std::replace(lowered.begin(), lowered.end(), ' ', '_');
  const auto alike = [&](const std::string& name) {
    return name.size() == lowered.size() && lower_case(name) == lowered;
  };
  if (std::count_if(wanted.begin(), wanted.end(), alike) != 1) return std::nullopt;
  return *std::find_if(wanted.begin(), wanted.end(), alike);
}

std::vector<Header::Column> named_columns(const text::Row& row,
                                          const std::vector<std::string>& wanted) {
  std::vector<Header::Column> columns;
  for (std::size_t i = 0; i < row.cells.size(); ++i) {
    // With the wrong separator, "p (share);tau" would pass for one heading with a unit.
    const std::string& cell = row.cells[i];
    if (cell.find_first_of("([") != std::string::npos && !cell.ends_with(')') &&
        !cell.ends_with(']'))
      continue;
    if (auto name = name_in_heading(cell, wanted)) columns.push_back({i, *std::move(name)});
  }
  // "t" beside "T": the exact name wins, and the other is no column of ours.
  const std::vector<Header::Column> all = columns;
  std::erase_if(columns, [&](const Header::Column& column) {
    return !row.cells[column.position].starts_with(column.name) &&
           std::any_of(all.begin(), all.end(), [&](const Header::Column& other) {
             return row.cells[other.position] == column.name;
           });
  });
  return columns;
}

bool starts_the_data(const text::Row& row, const Header& header) {
  const std::size_t position = header.columns[0].position;
  return position < row.cells.size() && row.cells[position].find_first_of("0123456789+-.,") == 0;
}

std::optional<Header> best_header(text::RowReader reader, const std::vector<std::string>& wanted) {
  std::optional<Header> best;
  for (int i = 0; i <= max_rows_above_header; ++i) {
    const std::optional<text::Row> row = reader.next();
    if (!row || (best && starts_the_data(*row, *best))) break;
    std::vector<Header::Column> columns = named_columns(*row, wanted);
    if (columns.size() >= (best ? best->columns.size() : 1))
      best = Header{*row, std::move(columns), reader};
  }
  return best;
}

}  // namespace

std::string lower_case(std::string_view text) {
  std::string result(text);
  for (char& c : result) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  return result;
}

Header find_header(std::string_view text, const std::string& origin,
                   const std::vector<std::string>& wanted) {
  const auto merit = [](const Header& header) {
    return std::pair(header.columns.size(), header.row.cells.size());
  };
  std::optional<Header> best;
  // A lone column counts as separated by tabs, which leaves its decimal commas whole.
  for (const char separator : {'\t', ';', ',', '|', ' '}) {
    if (separator == ' ' && best) break;
    std::optional<Header> header = best_header({text, separator}, wanted);
    if (header && (!best || merit(*header) > merit(*best))) best = std::move(header);
  }
  if (best) return *std::move(best);
  constexpr std::size_t most_shown = 24;
  throw InputError(
      origin, 0,
      fmt::format(
          "no row names the columns; start the table with a row of names from: {}",
          fmt::join(wanted.begin(), wanted.begin() + std::min(wanted.size(), most_shown), ", ")));
}

}  // namespace refugia::study
