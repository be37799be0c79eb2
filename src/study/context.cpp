#include "study/context.hpp"

#include <algorithm>

namespace refugia::study {

std::filesystem::path file_named_by(const Entry& entry, const std::filesystem::path& folder) {
  std::error_code ignored;
  std::filesystem::path file = folder / entry.as_text();
  if (exists(file, ignored)) return file;
  if (entry.from_command_line && std::filesystem::exists(entry.text, ignored)) return entry.text;
  std::string from_windows = entry.text;
  std::replace(from_windows.begin(), from_windows.end(), '\\', '/');
  return exists(folder / from_windows, ignored) ? folder / from_windows : file;
}

}  // namespace refugia::study
