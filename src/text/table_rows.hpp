// The rows of a CSV file, or of a table with another separator.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace refugia::text {

struct Row {
  long line = 0;
  std::vector<std::string> cells;  ///< unquoted and trimmed; the last one is not empty
};

/// Splits text into rows of cells, quoted as in RFC 4180. A space as the separator stands for any
/// run of spaces and tabs.
class RowReader {
 public:
  RowReader(std::string_view text, char separator) : rest_(text), separator_(separator) {}

  /// The next row that is not empty.
  std::optional<Row> next();
  [[nodiscard]] char separator() const { return separator_; }

 private:
  [[nodiscard]] bool ends_cell(char c) const;
  void skip_padding();
  std::string next_cell();

  std::string_view rest_;
  char separator_;
  long line_ = 1;
};

}  // namespace refugia::text
