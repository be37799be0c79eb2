#include "text/table_rows.hpp"

#include <algorithm>

#include "formula/typography.hpp"
#include "text/text_file.hpp"

namespace refugia::text {
namespace {

/// Where the quote that the text starts with is closed; 0 if it is not.
std::size_t closing_quote(std::string_view text) {
  if (!text.starts_with('"')) return 0;
  for (std::size_t at = text.find('"', 1); at != std::string_view::npos;
       at = text.find('"', at + 2)) {
    if (!text.substr(at).starts_with("\"\"")) return at;
  }
  return 0;
}

}  // namespace

bool RowReader::ends_cell(char c) const {
  return c == separator_ || c == '\n' || (separator_ == ' ' && c == '\t');
}

void RowReader::skip_padding() {
  while (rest_.starts_with(' ') || (separator_ != '\t' && rest_.starts_with('\t')))
    rest_.remove_prefix(1);
}

std::string RowReader::next_cell() {
  skip_padding();
  std::string cell;
  if (const std::size_t close = closing_quote(rest_); close > 0) {
    cell = rest_.substr(1, close - 1);
    line_ += std::count(cell.begin(), cell.end(), '\n');
    rest_.remove_prefix(close + 1);
  }
  const std::size_t length =
      std::find_if(rest_.begin(), rest_.end(), [&](char c) { return ends_cell(c); }) -
      rest_.begin();
  cell += rest_.substr(0, length);
  rest_.remove_prefix(length);
  if (std::any_of(cell.begin(), cell.end(), [](unsigned char c) { return c > 127; }))
    cell = formula::to_plain_text(cell).text;
  return std::string(trimmed(cell));
}

std::optional<Row> RowReader::next() {
  while (!rest_.empty()) {
    Row row{line_, {}};
    for (bool more = true; more;) {
      row.cells.push_back(next_cell());
      more = !rest_.empty() && rest_[0] != '\n';
      if (!rest_.empty()) rest_.remove_prefix(1);
    }
    ++line_;
    while (!row.cells.empty() && row.cells.back().empty()) row.cells.pop_back();
    if (!row.cells.empty()) return row;
  }
  return std::nullopt;
}

}  // namespace refugia::text
