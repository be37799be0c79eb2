// Whether a run resumes, starts anew or is refused, given what lies at its destination.
#pragma once

#include "run/reporter.hpp"
#include "store/journal.hpp"
#include "store/result_writer.hpp"

namespace refugia::run {

/// Locks the destination's journal. Throws if another run has it, or if there is none and the
/// result may not be replaced.
store::JournalWriter open_journal(const store::Destination& destination,
                                  const store::Subject& subject);

/// Leaves in the journal only what a run of `subject` may resume; the file is not yet changed.
/// Saved work of another subject is an InputError, unless the destination may be overwritten.
/// Allows the destination to be overwritten if it holds the very result that the journal does.
void prepare_restart(store::JournalWriter& journal, store::Destination& destination,
                     const store::Subject& subject, Reporter& reporter);

}  // namespace refugia::run
