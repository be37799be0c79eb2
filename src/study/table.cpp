#include "study/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "formula/parser.hpp"
#include "study/cell_number.hpp"
#include "study/table_header.hpp"

namespace refugia::study {
namespace {

bool is_summary(const text::Row& row) {
  return std::any_of(row.cells.begin(), row.cells.end(), [](const std::string& cell) {
    const std::string word = lower_case(cell);
    return word == "total" || word == "totals" || word == "grand total" || word == "sum" ||
           word == "average";
  });
}

/// A spreadsheet's error values start with # too, and their rows hold data.
bool is_comment(const text::Row& row) {
  constexpr std::array<std::string_view, 9> errors{"#N/A",  "#DIV/0!", "#VALUE!", "#REF!", "#NAME?",
                                                   "#NUM!", "#NULL!",  "#SPILL!", "#CALC!"};
  return row.cells[0].starts_with('#') && std::ranges::count(errors, row.cells[0]) == 0;
}

/// Calls `action` for the rows below the header that hold data.
template <class Action>
void for_each_data_row(const Header& header, const Action& action) {
  text::RowReader reader = header.rest;
  while (const std::optional<text::Row> row = reader.next()) {
    if (row->cells != header.row.cells && !is_comment(*row)) action(*row);
  }
}

std::string_view cell_of(const text::Row& row, const Header::Column& column) {
  return column.position < row.cells.size() ? std::string_view(row.cells[column.position]) : "";
}

/// As in "days,-,kg" right below the names.
bool holds_units(const text::Row& row, const Header& header) {
  const auto is_unit = [&](const Header::Column& column) {
    const std::string_view cell = cell_of(row, column);
    return cell.find_first_of("0123456789") != 0 &&
           (cell.size() < 2 || cell.find_first_of("+-.,") != 0);
  };
  return row.line == header.row.line + 1 &&
         std::all_of(header.columns.begin(), header.columns.end(), is_unit);
}

void report_other_columns(const Header& header, const std::string& origin,
                          std::vector<std::string> absent, text::Notices& notices) {
  std::vector<std::string> others = header.row.cells;
  for (const Header::Column& column : header.columns) {
    if (std::erase(absent, column.name) == 0) {
      throw InputError(origin, header.row.line,
                       fmt::format("two columns are named {}; remove one", column.name));
    }
    others[column.position].clear();
  }
  std::erase(others, "");
  for (const std::string& other : others) {
    // A misspelt parameter would silently take its default.
    const std::string hint = other.size() >= 3 ? formula::suggestion(other, absent) : "";
    if (hint.ends_with('?'))
      throw InputError(origin, header.row.line,
                       fmt::format("unknown column '{}'{} If not, rename it.", other, hint));
  }
  if (others.empty()) return;
  notices.push_back(
      fmt::format("{}:{}: these columns name nothing that is needed, and are not read: {}", origin,
                  header.row.line, fmt::join(others, ", ")));
}

}  // namespace

void Table::fail(std::size_t row, const std::string& message) const {
  throw InputError(origin, lines[row], message);
}

std::string Table::to_toml() const {
  std::string text = "data = '''\n";
  const auto end_of = [&](const Column& column) { return &column == &columns.back() ? '\n' : ','; };
  for (const Column& column : columns) text += column.name + end_of(column);
  for (std::size_t row = 0; row < lines.size(); ++row) {
    for (const Column& column : columns) {
      text += std::isnan(column.values[row]) ? "NA" : fmt::to_string(column.values[row]);
      text += end_of(column);
    }
  }
  return text + "'''";
}

Table parse_table(std::string_view text, const std::string& origin,
                  const std::vector<std::string>& wanted, text::Notices& notices) {
  const Header header = find_header(text, origin, wanted);
  report_other_columns(header, origin, wanted, notices);
  CellNumbers numbers(header.rest.separator());
  for_each_data_row(header, [&](const text::Row& row) {
    for (const Header::Column& column : header.columns) numbers.learn_from(cell_of(row, column));
  });

  Table table{origin, {}, {}};
  for (const Header::Column& column : header.columns) table.columns.push_back({column.name, {}});
  for_each_data_row(header, [&](const text::Row& row) {
    if (is_summary(row) || holds_units(row, header)) {
      notices.push_back(fmt::format("{}:{}: this row is taken for {}, and is not read", origin,
                                    row.line, is_summary(row) ? "a summary" : "units"));
      return;
    }
    table.lines.push_back(row.line);
    const std::size_t index = table.lines.size() - 1;
    if (row.cells.size() > header.row.cells.size()) {
      table.fail(index, fmt::format("{} cells stand under {} column names; name every column, and "
                                    "with decimal commas separate the cells by ';'",
                                    row.cells.size(), header.row.cells.size()));
    }
    for (std::size_t i = 0; i < header.columns.size(); ++i) {
      try {
        table.columns[i].values.push_back(numbers.read(cell_of(row, header.columns[i])));
      } catch (const InputError& error) {
        table.fail(index, fmt::format("column {}: {}", header.columns[i].name, error.what()));
      }
    }
  });
  if (table.lines.empty())
    throw InputError(origin, header.row.line, "the table has no rows below its column names");
  return table;
}

Table read_table(const Entry& section, const std::vector<std::string>& wanted,
                 const Context& context) {
  const Entry *const data = section.find("data"), *const named = section.find("file");
  // A stored study holds its tables as data, which --set may replace with a file.
  const bool is_replaced =
      data != nullptr && named != nullptr && named->from_command_line && !data->from_command_line;
  if (data != nullptr && !is_replaced) {
    if (named != nullptr) data->fail("give 'file' or 'data', not both");
    return parse_table(data->as_text(), data->located("its text"), wanted, context.notices);
  }
  const Entry& entry = section.require("file");
  const std::filesystem::path file = file_named_by(entry, context.folder);
  std::error_code ignored;
  if (!exists(file, ignored))
    entry.fail(
        fmt::format("there is no file '{}'; a path starts from the study's folder", file.string()));
  context.files.push_back(file);
  const std::string text =
      text::decode_text(text::read_bytes(file), file.string(), context.notices);
  return parse_table(text, file.string(), wanted, context.notices);
}

}  // namespace refugia::study
