#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "text/table_rows.hpp"

namespace refugia::study {

struct Header {
  struct Column {
    std::size_t position;
    std::string name;
  };

  text::Row row;
  std::vector<Column> columns;  ///< those that have a wanted name
  text::RowReader rest;         ///< of the rows below
};

/// The row and the separator that give the most of the wanted names. Throws InputError.
Header find_header(std::string_view text, const std::string& origin,
                   const std::vector<std::string>& wanted);

std::string lower_case(std::string_view text);

}  // namespace refugia::study
