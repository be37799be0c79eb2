// Defined in a source file that version.cmake writes.
#pragma once

namespace refugia::cli {

extern const char* const program_version;
extern const char* const program_commit;

}  // namespace refugia::cli
