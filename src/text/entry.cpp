#include "text/entry.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "formula/parser.hpp"

namespace refugia::text {

std::string Entry::located(const std::string& message) const {
  return InputError(*file, line, path.empty() ? message : path + ": " + message).what();
}

void Entry::fail(const std::string& message) const { throw InputError(located(message)); }

void Entry::fail_expecting(const std::string& wanted) const {
  constexpr std::size_t longest_shown = 80;
  std::string found = to_toml();
  if (found.size() > longest_shown)
    found = kind == Kind::table ? "a table" : kind == Kind::list ? "this list" : "this text";
  fail(fmt::format("expected {}, not {}", wanted, found));
}

std::span<const Entry> Entry::as_table() const {
  if (kind != Kind::table) fail_expecting(fmt::format("a table, as in [{}]", path));
  return children;
}

std::span<const Entry> Entry::as_list() const {
  if (kind != Kind::list) fail_expecting("a list in square brackets");
  return children;
}

const std::string& Entry::as_text() const {
  // On the command line nothing is quoted, so title=2020 is text as well.
  if (kind != Kind::text && text.empty()) fail_expecting("text in quotes");
  return text;
}

bool Entry::as_boolean() const {
  if (kind != Kind::boolean) fail_expecting("true or false");
  return integer != 0;
}

double Entry::as_number() const {
  double value = real;
  if (kind == Kind::text) {
    try {
      const formula::Expr parsed = formula::parse(text, formula::Scope{});
      if (parsed.op() != formula::Op::constant) fail_expecting("a number");
      value = parsed.value();
    } catch (const formula::FormulaError&) {
      fail_expecting(text.find(',') == std::string::npos ? "a number"
                                                         : "a number with a decimal point");
    }
  } else if (kind != Kind::integer && kind != Kind::real) {
    fail_expecting("a number");
  }
  if (!std::isfinite(value)) fail_expecting("a finite number");
  return value + 0.0;  // never -0, which would not read back
}

std::int64_t Entry::as_whole(std::int64_t least, std::int64_t most) const {
  constexpr double largest_convertible = 9.2e18;
  const double value = as_number();
  if (kind == Kind::integer ||
      (value == std::floor(value) && std::abs(value) < largest_convertible)) {
    const std::int64_t whole = kind == Kind::integer ? integer : static_cast<std::int64_t>(value);
    if (whole >= least && whole <= most) return whole;
  }
  fail_expecting(fmt::format("a whole number from {} to {}", least, most));
}

std::string Entry::as_formula() const {
  constexpr std::size_t longest_formula = 1'000'000;
  if (kind == Kind::integer || kind == Kind::real) return fmt::format("{}", as_number());
  if (kind != Kind::text) fail_expecting("a number, or a formula in quotes");
  if (text.size() > longest_formula)
    fail(fmt::format("the formula is over the limit of {} characters", longest_formula));
  return text;
}

const std::string& Entry::as_choice(const std::vector<std::string>& choices) const {
  if (std::find(choices.begin(), choices.end(), as_text()) == choices.end()) {
    fail_expecting(fmt::format("one of \"{}\"", fmt::join(choices, "\", \"")));
  }
  return text;
}

const Entry* Entry::find(std::string_view name) const {
  for (const Entry& child : as_table()) {
    if (child.key == name) return &child;
  }
  return nullptr;
}

const Entry& Entry::require(std::string_view name) const {
  const Entry* const child = find(name);
  if (child == nullptr) fail(fmt::format("the key '{}' is missing", name));
  return *child;
}

std::span<const Entry> Entry::section(std::string_view name) const {
  const Entry* const child = find(name);
  return child != nullptr ? child->as_table() : std::span<const Entry>{};
}

std::string Entry::text_or(std::string_view name, const std::string& fallback) const {
  const Entry* const child = find(name);
  return child != nullptr ? child->as_text() : fallback;
}

void Entry::allow_only(const std::vector<std::string>& keys) const {
  for (const Entry& child : as_table()) {
    if (std::find(keys.begin(), keys.end(), child.key) == keys.end()) {
      child.fail("unknown key" + formula::suggestion(child.key, keys));
    }
  }
}

void Entry::check_format(std::int64_t newest) const {
  const Entry* const format = find("format");
  if (format != nullptr && format->as_whole(1, std::numeric_limits<int>::max()) > newest) {
    format->fail(fmt::format(
        "the file has format {}, and this version of Refugia reads up to {}; install a newer one",
        format->as_number(), newest));
  }
}

std::string Entry::to_toml() const {
  if (kind == Kind::text) return toml_string(text);
  if (kind == Kind::boolean) return integer != 0 ? "true" : "false";
  if (kind == Kind::integer || kind == Kind::real) return toml_number(real);
  std::vector<std::string> parts;
  parts.reserve(children.size());
  for (const Entry& child : children) {
    parts.push_back(kind == Kind::list ? child.to_toml() : child.key + " = " + child.to_toml());
  }
  if (kind == Kind::list) return fmt::format("[{}]", fmt::join(parts, ", "));
  return fmt::format("{{ {} }}", fmt::join(parts, ", "));
}

std::string toml_number(double value) { return fmt::to_string(value + 0.0); }

std::string toml_numbers(std::span<const double> values) {
  std::string text;
  for (const double value : values) text += (text.empty() ? "" : ", ") + toml_number(value);
  return '[' + text + ']';
}

std::string toml_string(std::string_view text) {
  std::string result = "\"";
  for (const char c : text) {
    if (c == '"' || c == '\\') result += '\\';
    if (static_cast<unsigned char>(c) < ' ' || c == '\x7f') {
      result += fmt::format("\\u{:04x}", static_cast<int>(c));
    } else {
      result += c;
    }
  }
  return result + '"';
}

}  // namespace refugia::text
