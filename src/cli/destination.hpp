// Whether a command may write where it was told to.
#pragma once

#include "cli/options.hpp"
#include "store/provenance.hpp"
#include "store/result_writer.hpp"

namespace refugia::cli {

/// Throws InputError if a result of `kind` could never go there.
store::Destination choose_destination(const Options& options, const std::string& kind);

/// Whether the destination holds the finished result of this subject.
bool holds_result(const store::Destination& destination, const store::Subject& subject);

/// Throws InputError if a file is there that may not be replaced.
void require_vacant(const store::Destination& destination, const store::Subject& subject);

/// Whether --skip-finished leaves nothing to do. If so, it says so.
bool skips_finished(const Options& options, const store::Destination& destination,
                    const store::Subject& subject);

}  // namespace refugia::cli
