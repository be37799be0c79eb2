// The one place where users' files become text.
#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace refugia::text {

using Notices = std::vector<std::string>;

inline constexpr std::size_t max_file_megabytes = 64;

/// Throws InputError.
std::string read_bytes(const std::filesystem::path& file);

/// UTF-8 with plain line feeds, from UTF-8, UTF-16, UTF-32 or (with a notice) Windows-1252.
std::string decode_text(std::string_view bytes, const std::string& origin, Notices& notices);

std::string_view trimmed(std::string_view text);

}  // namespace refugia::text
