// The commands on stored work: status and merge.
#include <fmt/core.h>

#include <filesystem>

#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "cli/destination.hpp"
#include "cli/job.hpp"
#include "cli/program.hpp"
#include "cli/publish.hpp"
#include "cli/words.hpp"
#include "store/journal.hpp"
#include "store/parts.hpp"
#include "store/result_reader.hpp"

namespace refugia::cli {
namespace {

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

void export_journal(const Options& options, store::Journal& journal, const fs::path& result) {
  if (!journal.subject()) throw InputError(result.string(), 0, "there is nothing to export yet");
  const store::Destination destination = choose_destination(options, journal.subject()->kind);
  const fs::path target = fs::weakly_canonical(fs::absolute(destination.path));
  if (target == fs::weakly_canonical(fs::absolute(result)) ||
      target == fs::canonical(journal.file().path())) {
    throw InputError(options.output, 0, "the sweep needs this name: give the export another");
  }
  const Job job(*journal.subject());
  require_vacant(destination, job.subject);
  const auto read = [&](std::uint64_t first, std::span<double> records) {
    journal.read(first, records, job.computation->layout());
  };
  Records records{read, journal.done(), journal.provenance()};
  records.provenance.history += history_line(options) + "\n";
  print(publish(job, records, destination).summary);
  say(fmt::format("exported {} to {}", counted(journal.done().size(), "point"), options.output));
}

int finished_status(const Options& options, const fs::path& file) {
  if (!fs::exists(file)) {
    throw InputError(file.string(), 0,
                     fmt::format("there is neither this result nor its journal, {}: expected the "
                                 "name that `run` was given with -o",
                                 store::journal_path(file).string()));
  }
  const store::ResultReader result(file);
  const std::uint64_t total = result.subject().points().size();
  print(result.complete()
            ? fmt::format("{}: finished, {} done", file.string(), fraction_in_words(total, total))
            : file.string() + ": an export of an unfinished sweep");
  print(result.summary());
  if (!options.output.empty()) {
    const store::Destination destination = choose_destination(options, "run");
    require_vacant(destination, result.subject());
    store::PendingFile copy(destination.path, destination.overwrite);
    fs::copy_file(file, copy.file().path(), fs::copy_options::overwrite_existing);
    copy.commit();
  }
  return finished;
}

}  // namespace

int status_command(const Options& options) {
  fs::path result = options.operands.front();
  if (result.extension() == ".journal") result.replace_extension();
  if (fs::is_symlink(result) && fs::exists(result)) result = fs::canonical(result);
  const fs::path path = store::journal_path(result);
  if (!fs::exists(path)) return finished_status(options, result);
  store::Journal journal(path);
  print(journal_status(journal, result.string()));
  if (!options.output.empty()) export_journal(options, journal, result);
  return finished;
}

int merge_command(const Options& options) {
  const store::Destination destination = choose_destination(options, "run");
  store::Parts parts({options.operands.begin(), options.operands.end()});
  const Job job(parts.subject());
  if (skips_finished(options, destination, job.subject)) return finished;
  require_vacant(destination, job.subject);
  if (const auto mixture = parts.provenance().builds.mixture()) {
    warn(fmt::format("the parts come from {}, so the result may differ from a single run's",
                     *mixture));
  }
  const auto read = [&](std::uint64_t first, std::span<double> records) {
    parts.read(first, records, job.computation->layout());
  };
  Records records{read, job.subject.points(), parts.provenance()};
  records.provenance.history += history_line(options) + "\n";
  return report(publish(job, records, destination), options.quiet);
}

}  // namespace refugia::cli
