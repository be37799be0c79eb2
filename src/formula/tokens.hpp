// Splits a formula's text into numbers, names and symbols.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace refugia::formula {

struct Token {
  enum class Kind { number, name, symbol, end } kind;
  std::string text;
  std::size_t offset = 0;  ///< in bytes, in the formula as it was typed
  double number = 0;
};

/// Typographic signs and Greek letters come out as their plain forms. The last token is the end.
std::vector<Token> tokenize(std::string_view text);

/// Throws a FormulaError that shows the place.
[[noreturn]] void fail_at(std::string_view text, std::size_t offset, const std::string& message);

}  // namespace refugia::formula
