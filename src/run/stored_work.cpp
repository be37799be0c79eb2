#include "run/stored_work.hpp"

#include <fmt/core.h>

#include "formula/invariant.hpp"
#include "refugia/formula/input_error.hpp"
#include "run/destination.hpp"
#include "run/wording.hpp"

namespace refugia::run {

namespace fs = std::filesystem;

std::string journal_status(const store::Journal& journal, const std::string& name) {
  const bool running = journal.file().locked_by_another();
  if (!journal.subject()) return name + (running ? ": starting" : ": stopped before it began");
  const std::uint64_t total = journal.subject()->points().size();
  const std::uint64_t done = journal.done().size();
  std::string text = fmt::format("{}: {}, {} done\n", name, running ? "running" : "stopped",
                                 fraction_in_words(done, total));
  const store::Journal::Progress latest = journal.latest_progress();
  if (done == total) {
    text += running ? "The result is being written.\n" : "Only the result is left to write.\n";
  } else if (latest.seconds > 0) {
    const double rate = static_cast<double>(latest.points) / latest.seconds;
    text += fmt::format("Rate: {}\n", pace_in_words(rate, total - done));
  }
  text += "Started:\n" + journal.provenance().history;
  return running ? text : text + "Repeat the command to resume.\n";
}

Findings export_journal(store::Journal& journal, const fs::path& result,
                        const store::Destination& destination, const Settings& settings) {
  REFUGIA_ASSERT(journal.subject(), "the journal says what it is of");
  const fs::path target = fs::weakly_canonical(fs::absolute(destination.path));
  if (target == fs::weakly_canonical(fs::absolute(result)) ||
      target == fs::canonical(journal.file().path())) {
    throw InputError(destination.path.string(), 0,
                     "the sweep needs this name: give the export another");
  }
  const Job job(*journal.subject());
  require_vacant(destination, job.subject);
  const auto read = [&](std::uint64_t first, std::span<double> records) {
    journal.read(first, records, job.computation->layout());
  };
  Records records{read, journal.done(), journal.provenance()};
  records.provenance.history += history_line(settings) + "\n";
  return write_result(job, records, destination);
}

Findings merge_parts(store::Parts& parts, const Job& job, const store::Destination& destination,
                     const Settings& settings, Reporter& reporter) {
  require_vacant(destination, job.subject);
  if (const auto mixture = parts.provenance().builds.mixture()) {
    reporter.warn(fmt::format(
        "the parts come from {}, so the result may differ from a single run's", *mixture));
  }
  const auto read = [&](std::uint64_t first, std::span<double> records) {
    parts.read(first, records, job.computation->layout());
  };
  Records records{read, job.subject.points(), parts.provenance()};
  records.provenance.history += history_line(settings) + "\n";
  return write_result(job, records, destination);
}

}  // namespace refugia::run
