// Columns of numbers from a table as a spreadsheet, R or a text editor saves it.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "study/context.hpp"

namespace refugia::study {

struct Table {
  struct Column {
    std::string name;
    std::vector<double> values;  ///< NaN where a cell is empty
  };

  std::string origin;
  std::vector<Column> columns;  ///< in the file's order; there is at least one
  std::vector<long> lines;      ///< of the rows; there is at least one

  [[noreturn]] void fail(std::size_t row, const std::string& message) const;
  /// As a `data` key, which reads back exactly.
  [[nodiscard]] std::string to_toml() const;
};

/// Keeps the columns that have one of the `wanted` names. `text` is UTF-8.
Table parse_table(std::string_view text, const std::string& origin,
                  const std::vector<std::string>& wanted, text::Notices& notices);

/// The table that a section gives by `file` or by `data`.
Table read_table(const Entry& section, const std::vector<std::string>& wanted,
                 const Context& context);

}  // namespace refugia::study
