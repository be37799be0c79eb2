// A TOML document that keeps the order of its keys and knows where each value was written.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace refugia::text {

/// Every accessor throws an InputError that names the file, the line, the key and what it expected.
struct Entry {
  enum class Kind { table, list, text, integer, real, boolean };

  Kind kind = Kind::table;
  std::string key;
  std::string path;  ///< the keys that lead to it, such as solver.rtol
  std::shared_ptr<const std::string> file;
  long line = 0;
  bool from_command_line = false;

  std::string text;
  double real = 0;
  std::int64_t integer = 0;  ///< or the boolean
  std::vector<Entry> children;

  /// "FILE:LINE: PATH: MESSAGE".
  [[nodiscard]] std::string located(const std::string& message) const;
  [[noreturn]] void fail(const std::string& message) const;
  [[noreturn]] void fail_expecting(const std::string& wanted) const;

  [[nodiscard]] std::span<const Entry> as_table() const;
  [[nodiscard]] std::span<const Entry> as_list() const;
  [[nodiscard]] const std::string& as_text() const;
  [[nodiscard]] bool as_boolean() const;
  /// A finite number, or a formula of numbers such as "pi/2".
  [[nodiscard]] double as_number() const;
  [[nodiscard]] std::int64_t as_whole(std::int64_t least, std::int64_t most) const;
  /// Text as it is, or a number written out.
  [[nodiscard]] std::string as_formula() const;
  [[nodiscard]] const std::string& as_choice(const std::vector<std::string>& choices) const;

  [[nodiscard]] const Entry* find(std::string_view name) const;
  [[nodiscard]] const Entry& require(std::string_view name) const;
  /// The entries of a table that may be absent.
  [[nodiscard]] std::span<const Entry> section(std::string_view name) const;
  [[nodiscard]] std::string text_or(std::string_view name, const std::string& fallback = {}) const;
  void allow_only(const std::vector<std::string>& keys) const;
  /// Refuses a `format` newer than this program's.
  void check_format(std::int64_t newest) const;

  /// As a TOML value on one line, which reads back exactly.
  [[nodiscard]] std::string to_toml() const;
};

/// `text` is UTF-8. Throws InputError.
Entry parse_document(std::string_view text, const std::string& origin);

/// As TOML that reads back exactly.
std::string toml_string(std::string_view text);
std::string toml_number(double value);
std::string toml_numbers(std::span<const double> values);

}  // namespace refugia::text
