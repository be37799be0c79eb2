#include "run/stored_work.hpp"

#include <fmt/core.h>

#include "formula/invariant.hpp"
#include "record/names.hpp"
#include "refugia/formula/input_error.hpp"
#include "run/destination.hpp"
#include "run/rounds/rounds.hpp"
#include "run/wording.hpp"
#include "study/axes.hpp"

namespace refugia::run {

namespace fs = std::filesystem;

namespace {

std::string progress_of(store::Journal& journal, const store::Subject& subject, bool running) {
  const std::uint64_t done = journal.done().size();
  std::uint64_t total = subject.points().size();
  std::string text = fraction_in_words(done, total) + " done\n";
  const bool in_rounds = journal.has_variable(record::names::location);
  if (in_rounds) {
    const Job job(subject);
    const Rounds rounds(job, journal);
    total = rounds.chosen().size();
    text = rounds_in_words(done, total, rounds.chosen().round_count()) + "\n";
  }
  if (done == total)
    return text +
           (running ? "The result is being written.\n" : "Only the result is left to write.\n");
  const store::Journal::Progress latest = journal.latest_progress();
  if (!(latest.seconds > 0)) return text;
  const double rate = static_cast<double>(latest.points) / latest.seconds;
  return fmt::format("{}Rate: {}\n", text,
                     in_rounds ? rate_in_words(rate) : pace_in_words(rate, total - done));
}

}  // namespace

std::string journal_status(store::Journal& journal, const std::string& name) {
  const bool running = journal.file().locked_by_another();
  if (!journal.subject()) return name + (running ? ": starting" : ": stopped before it began");
  std::string text = fmt::format("{}: {}, {}", name, running ? "running" : "stopped",
                                 progress_of(journal, *journal.subject(), running));
  if (journal.damaged_bytes() > 0) {
    text += fmt::format("{} of the journal are damaged; their points will be computed again.\n",
                        counted(journal.damaged_bytes(), "byte"));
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
  store::Provenance provenance = journal.provenance();
  provenance.history += history_line(settings) + "\n";
  if (job.study.rounds() != nullptr) return Rounds(job, journal).write(destination, provenance);
  const auto read = [&](std::uint64_t first, std::span<double> records) {
    journal.read(first, records, job.result_layout);
  };
  return write_result(job, {read, journal.done(), provenance}, destination);
}

study::Study with_computed_points(const study::Study& study, const std::string& file) {
  if (study.rounds() == nullptr) return study;
  if (store::is_netcdf(file))
    return study.with_points(store::ResultReader(file).locations(study::axis_names(study)));
  if (!store::is_journal(file)) return study;
  store::Journal journal(file);
  const Job job(study, "run", {}, 1);
  return Rounds(job, journal).study();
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
