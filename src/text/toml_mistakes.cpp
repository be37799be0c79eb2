#include "text/toml_mistakes.hpp"

#include <algorithm>
#include <array>

#include "formula/typography.hpp"
#include "text/text_file.hpp"

namespace refugia::text {
namespace {

constexpr std::size_t nowhere = std::string_view::npos;
constexpr std::array<std::string_view, 5> curly_quotes{"“", "”", "„", "‘", "’"};
constexpr std::size_t curly_quote_size = curly_quotes[0].size();

bool starts_with_curly_quote(std::string_view text) {
  return std::find(curly_quotes.begin(), curly_quotes.end(), text.substr(0, curly_quote_size)) !=
         curly_quotes.end();
}

/// The length of the comment or string that the text starts with; 0 if it starts with neither.
std::size_t verbatim_length(std::string_view text) {
  if (text[0] == '#') return std::min(text.find('\n'), text.size());
  if (text[0] != '"' && text[0] != '\'') return 0;
  const bool multiline = text.starts_with(std::string(3, text[0]));
  const std::string_view quote = text.substr(0, multiline ? 3 : 1);
  for (std::size_t i = quote.size(); i < text.size(); ++i) {
    if (text.substr(i).starts_with(quote)) {
      return multiline ? std::min(text.find_first_not_of(quote, i), text.size()) : i + 1;
    }
    if (text[i] == '\\' && text[0] == '"') ++i;
  }
  return text.size();
}

/// Where the string that a curly quote opens is closed, on the same line.
std::size_t closing_curly_quote(std::string_view text) {
  const bool single = text.starts_with("‘") || text.starts_with("’");
  for (std::size_t i = curly_quote_size; i < text.size() && text[i] != '\n'; ++i) {
    const std::string_view rest = text.substr(i);
    if (single ? rest.starts_with("’") : rest.starts_with("”") || rest.starts_with("“")) return i;
  }
  return nowhere;
}

bool has_digit_at(std::string_view text, std::size_t i) {
  return i < text.size() && text[i] >= '0' && text[i] <= '9';
}

}  // namespace

std::string with_plain_syntax(std::string_view text) {
  std::string result;
  std::string syntax;
  const auto keep = [&](std::string_view verbatim) {
    result.append(formula::to_plain_text(syntax).text).append(verbatim);
    syntax.clear();
  };
  while (!text.empty()) {
    std::size_t length = verbatim_length(text);
    const std::size_t close = starts_with_curly_quote(text) ? closing_curly_quote(text) : nowhere;
    if (length > 0) {
      keep(text.substr(0, length));
    } else if (close != nowhere) {
      keep('"' + std::string(text.substr(curly_quote_size, close - curly_quote_size)) + '"');
      length = close + curly_quote_size;
    } else {
      syntax += text[length++];
    }
    text.remove_prefix(length);
  }
  keep({});
  return result;
}

long line_of_deep_key(std::string_view text, int most) {
  int parts = 1;
  for (std::size_t i = 0; i < text.size();
       i += std::max<std::size_t>(1, verbatim_length(text.substr(i)))) {
    if (text[i] == '\n' || text[i] == '=' || text[i] == ',') parts = 1;
    if (text[i] == '.' && ++parts > most)
      return 1 + std::count(text.begin(), text.begin() + i, '\n');
  }
  return 0;
}

std::string remedy_for(std::string_view line) {
  line = trimmed(line);
  if (line.empty() || line.starts_with('[')) return {};
  if (line.find('=') == nowhere)
    return "; write KEY = VALUE, start a comment with #, and keep a { } table on one line";
  const std::string_view value = trimmed(line.substr(line.find('=') + 1));
  if (value.find('\\') != nowhere) return "; write / in paths, since \\ starts an escape";
  if (value.empty() || value.find_first_of("\"'") != nowhere) return {};
  for (std::size_t i = 0; i < value.size() && value[i] != '#'; ++i) {
    const bool between_digits = has_digit_at(value, i - 1) && has_digit_at(value, i + 1);
    if (value[i] == ',' && between_digits && value[0] != '[')
      return "; write decimals with a point, as in 0.5";
    if (value[i] == '.' && !between_digits)
      return "; write a digit on both sides of the point, as in 0.5 or 5.0";
  }
  if (value.starts_with("True") || value.starts_with("False"))
    return "; write true and false in lower case";
  if (value[0] == '[' || value[0] == '{' || value.find_first_not_of("0123456789.+-e") == nowhere)
    return {};
  return "; put text and formulas in straight double quotes";
}

}  // namespace refugia::text
