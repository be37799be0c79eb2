// Describes, exports and merges work that was computed before.
#pragma once

#include <filesystem>
#include <string>

#include "run/reporter.hpp"
#include "run/settings.hpp"
#include "run/write_result.hpp"
#include "store/journal.hpp"
#include "store/parts.hpp"

namespace refugia::run {

/// How far the run has come whose result is `name`.
std::string journal_status(store::Journal& journal, const std::string& name);

/// Writes the points so far of the run whose result is `result`. The journal must have a subject.
Findings export_journal(store::Journal& journal, const std::filesystem::path& result,
                        const store::Destination& destination, const Settings& settings);

/// `study` was read from `file`. If that is a result or a journal in rounds, it gets its points.
study::Study with_computed_points(const study::Study& study, const std::string& file);

/// `job` is that of the parts' subject.
Findings merge_parts(store::Parts& parts, const Job& job, const store::Destination& destination,
                     const Settings& settings, Reporter& reporter);

}  // namespace refugia::run
