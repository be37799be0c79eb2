#include "text/text_file.hpp"

#include <fmt/core.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <boost/locale/utf.hpp>
#include <cerrno>
#include <fstream>
#include <system_error>

#include "refugia/formula/input_error.hpp"

namespace refugia::text {
namespace {

using namespace std::string_view_literals;

long line_at(std::string_view text, std::size_t offset) {
  return 1 + std::count(text.begin(), text.begin() + offset, '\n');
}

/// By the byte-order mark, or else by where the zero bytes of ASCII characters fall.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xff\xfe\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xfe\xff"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xff\xfe")) return "UTF-16LE";
  if (bytes.starts_with("\xfe\xff")) return "UTF-16BE";
  if (bytes.size() < 4) return nullptr;
  if (bytes[0] != 0 && bytes[1] == 0 && bytes[2] != 0 && bytes[3] == 0) return "UTF-16LE";
  if (bytes[0] == 0 && bytes[1] != 0 && bytes[2] == 0 && bytes[3] != 0) return "UTF-16BE";
  return nullptr;
}

/// Appends as UTF-8 up to the first fault, and says whether there was none.
bool append_converted(std::string bytes, const char* encoding, std::string& text) {
  std::string buffer(3 * bytes.size(), '\0');
  char* in = bytes.data();
  char* out = buffer.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = buffer.size();
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) != -1) {
    iconv(converter, &in, &in_left, &out, &out_left);
    iconv_close(converter);
  }
  text.append(buffer.data(), out);
  return in_left == 0;
}

std::size_t first_fault_in_utf8(std::string_view text) {
  namespace utf = boost::locale::utf;
  const char* const end = text.data() + text.size();
  for (const char* next = text.data(); next != end;) {
    const char* const start = next;
    const utf::code_point c = utf::utf_traits<char>::decode(next, end);
    if (c == utf::illegal || c == utf::incomplete) return start - text.data();
  }
  return std::string_view::npos;
}

std::string with_line_feeds(std::string_view text) {
  std::string result;
  result.reserve(text.size());
  for (std::size_t i = 0; i < text.size(); ++i) {
    const std::string_view rest = text.substr(i);
    if (rest.starts_with("\r\n") || rest.starts_with("\r\r\n")) continue;
    result += text[i] == '\r' ? '\n' : text[i];
  }
  return result;
}

/// Only the bytes that are not UTF-8, so that one stray byte does not spoil the rest.
std::string with_legacy_bytes_converted(std::string_view text) {
  std::array<std::string, 256> characters;
  std::string result;
  for (std::size_t fault = 0; (fault = first_fault_in_utf8(text)) != std::string_view::npos;) {
    std::string& character = characters.at(static_cast<unsigned char>(text[fault]));
    if (character.empty() && !append_converted({text[fault]}, "WINDOWS-1252", character))
      character = "\ufffd";
    result.append(text.substr(0, fault)).append(character);
    text.remove_prefix(fault + 1);
  }
  return result.append(text);
}

/// Empties the ``` lines around text that was copied from a Markdown page.
void remove_fence(std::string& text) {
  const std::string_view body = trimmed(text);
  if (!body.starts_with("```") || !body.ends_with("\n```")) return;
  const std::size_t first = body.data() - text.data();
  text.resize(first + body.size() - 3);
  text.erase(first, text.find('\n', first) - first);
}

void refuse_binary(std::string_view text, const std::string& origin) {
  if (text.starts_with("PK\x03\x04") || text.starts_with("\xd0\xcf\x11\xe0")) {
    throw InputError(origin, 0, "this is a workbook or an archive, not text; save a table as CSV");
  }
  if (text.find('\0') != std::string_view::npos) {
    throw InputError(origin, 0, "this is not a text file; expected TOML, or CSV for a table");
  }
}

}  // namespace

std::string read_bytes(const std::filesystem::path& file) {
  std::error_code ignored;
  if (std::filesystem::is_directory(file, ignored))
    throw InputError(file.string(), 0, "this is a folder; name a file");
  std::ifstream stream(file, std::ios::binary);
  std::string bytes;
  std::array<char, 1U << 16U> buffer{};
  while (stream) {
    stream.read(buffer.data(), buffer.size());
    bytes.append(buffer.data(), stream.gcount());
    if (bytes.size() > max_file_megabytes << 20U) {
      throw InputError(file.string(), 0,
                       fmt::format("the file is over the limit of {} MB", max_file_megabytes));
    }
  }
  if (!stream.eof()) {
    throw InputError(file.string(), 0,
                     "cannot read the file: " + std::generic_category().message(errno));
  }
  return bytes;
}

std::string decode_text(std::string_view bytes, const std::string& origin, Notices& notices) {
  constexpr std::string_view byte_order_mark = "\xef\xbb\xbf";
  const char* const wide = wide_encoding(bytes);
  std::string text(wide == nullptr ? bytes : "");
  if (wide != nullptr && !append_converted(std::string(bytes), wide, text)) {
    throw InputError(origin, line_at(text, text.size()),
                     fmt::format("the {} text is broken here; save the file as UTF-8", wide));
  }
  refuse_binary(text, origin);
  while (text.starts_with(byte_order_mark)) text.erase(0, byte_order_mark.size());
  if (text.ends_with('\x1a')) text.pop_back();  // the end-of-file mark of DOS
  text = with_line_feeds(text);
  remove_fence(text);
  const std::size_t fault = first_fault_in_utf8(text);
  if (fault == std::string_view::npos) return text;
  notices.push_back(
      fmt::format("{}:{}: the text is not UTF-8 and is read as Windows-1252; if letters come out "
                  "wrong, save it as UTF-8",
                  origin, line_at(text, fault)));
  return with_legacy_bytes_converted(text);
}

std::string_view trimmed(std::string_view text) {
  const std::size_t first = text.find_first_not_of(" \t\n");
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(" \t\n") + 1 - first);
}

}  // namespace refugia::text
