#include "formula/tokens.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "formula/parser.hpp"
#include "formula/typography.hpp"

namespace refugia::formula {
namespace {

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool starts_name(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_'; }
bool continues_name(char c) { return starts_name(c) || is_digit(c); }
bool continues_character(char c) { return (static_cast<unsigned char>(c) & 0xc0U) == 0x80U; }
bool is_space(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }

std::string_view leading(std::string_view text, bool (*continues)(char)) {
  return text.substr(0, std::find_if_not(text.begin() + 1, text.end(), continues) - text.begin());
}

std::string_view leading_symbol(std::string_view text) {
  for (const std::string_view pair : {"**", "<=", ">=", "==", "!="}) {
    if (text.starts_with(pair)) return pair;
  }
  return text.substr(
      0, std::string_view("+-*/^()[]{},<>").find(text[0]) != std::string_view::npos ? 1 : 0);
}

std::string stray_character_message(std::string_view rest) {
  switch (rest[0]) {
    case '=':
      return "'=' has no meaning here; give only the right-hand side, and compare with '=='";
    case '&':
      return "write 'and' in place of '&'";
    case '|':
      return "write 'or' in place of '||', and abs(x) in place of |x|";
    case '!':
      return "write 'not' in place of '!'";
    case '\'':
      return "a formula cannot use a derivative: neutral equations are not supported";
    case '\\':
      return "LaTeX is not understood; write names without '\\', and fractions as (a)/(b)";
    default:
      break;
  }
  if (static_cast<unsigned char>(rest[0]) < ' ')
    return "a control character has no meaning in a formula";
  return fmt::format("'{}' has no meaning in a formula", leading(rest, continues_character));
}

}  // namespace

void fail_at(std::string_view text, std::size_t offset, const std::string& message) {
  constexpr std::size_t context = 50;
  std::size_t first = offset > context ? offset - context : 0;
  std::size_t last = std::min(text.size(), offset + context);
  while (first < offset && continues_character(text[first])) ++first;
  while (last < text.size() && continues_character(text[last])) ++last;
  const std::string before =
      (first > 0 ? "..." : "") + std::string(text.substr(first, offset - first));
  std::string shown =
      before + std::string(text.substr(offset, last - offset)) + (last < text.size() ? "..." : "");
  std::replace_if(
      shown.begin(), shown.end(), [](unsigned char c) { return c < ' '; }, ' ');
  const std::size_t column =
      before.size() - std::count_if(before.begin(), before.end(), continues_character);
  throw FormulaError(fmt::format("{}\n    {}\n    {}^", message, shown, std::string(column, ' ')));
}

std::vector<Token> tokenize(std::string_view text) {
  const PlainText plain = to_plain_text(text);
  std::vector<Token> tokens;
  for (std::size_t at = 0; at < plain.text.size();) {
    const std::string_view rest = std::string_view(plain.text).substr(at);
    if (is_space(rest[0])) {
      ++at;
      continue;
    }
    Token token{Token::Kind::symbol, {}, plain.offsets[at]};
    if (starts_name(rest[0])) {
      token.kind = Token::Kind::name;
      token.text = leading(rest, continues_name);
    } else if (is_digit(rest[0]) || (rest[0] == '.' && rest.size() > 1 && is_digit(rest[1]))) {
      const auto read = std::from_chars(rest.data(), rest.data() + rest.size(), token.number);
      if (read.ec != std::errc{})
        fail_at(text, token.offset, "this number is outside 1e-308 to 1e308");
      token.kind = Token::Kind::number;
      token.text.assign(rest.data(), read.ptr);
    } else {
      token.text = leading_symbol(rest);
      if (token.text.empty()) fail_at(text, token.offset, stray_character_message(rest));
    }
    at += token.text.size();
    tokens.push_back(std::move(token));
  }
  tokens.push_back({Token::Kind::end, {}, text.size()});
  return tokens;
}

std::optional<std::string> plain_name(std::string_view text) {
  std::string name = to_plain_text(text).text;
  if (name.empty() || !starts_name(name[0]) || leading(name, continues_name) != name)
    return std::nullopt;
  return name;
}

}  // namespace refugia::formula
