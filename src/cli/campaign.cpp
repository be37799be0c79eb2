#include "cli/campaign.hpp"

#include <fmt/core.h>

#include <cstdlib>
#include <limits>
#include <utility>

#include "cli/console.hpp"
#include "cli/destination.hpp"
#include "cli/publish.hpp"
#include "cli/words.hpp"

namespace refugia::cli {
namespace {

store::JournalWriter open_journal(const Job& job, const store::Destination& destination) {
  const std::filesystem::path path = store::journal_path(destination.path);
  if (!std::filesystem::exists(path)) require_vacant(destination, job.subject);
  try {
    return {path, destination.overwrite};
  } catch (const store::InUse& error) {
    const char* tasks = std::getenv("SLURM_STEP_NUM_TASKS");
    if (tasks == nullptr || std::atoi(tasks) < 2) throw;
    throw InputError(fmt::format(
        "{}. For tasks to work together, start them with `srun --mpi=pmix`", error.what()));
  }
}

std::optional<cluster::Deadline> earliest_deadline(const Options& options) {
  std::optional<cluster::Deadline> slurm = cluster::slurm_deadline();
  const bool ours = options.time_limit && (!slurm || options.time_limit->time < slurm->time);
  return ours ? options.time_limit : slurm;
}

void warn_of_crowding(std::span<const cluster::Rank> ranks) {
  for (std::size_t i = 0; i < ranks.size(); ++i) {
    const cluster::Rank& rank = ranks[i];
    if (rank.threads * rank.sharers <= rank.cpus) continue;
    const bool bound = std::getenv("OMPI_COMM_WORLD_SIZE") != nullptr && rank.sharers == 1;
    warn(fmt::format("{} must share {}{}, which slows them: use fewer{}",
                     counted(rank.threads * rank.sharers, "thread"),
                     counted(rank.cpus, "usable CPU"),
                     ranks.size() > 1 ? fmt::format(" at rank {}", i) : "",
                     bound ? ", or give mpirun --bind-to none" : ""));
    return;
  }
}

}  // namespace

Campaign::Campaign(const Options& options, const Job& job, store::Destination destination)
    : options_(options),
      job_(job),
      destination_(std::move(destination)),
      points_(job.subject.points()),
      journal_(open_journal(job, destination_)),
      next_room_check_(job.subject.study_text.size() + (4U << 20U)) {
  examine_journal();
}

void Campaign::examine_journal() {
  const std::string file = journal_.file().path().string();
  const auto change =
      journal_.subject() ? store::difference(*journal_.subject(), job_.subject) : std::nullopt;
  const bool worthless = change && journal_.done().empty();
  if (change && !worthless && !destination_.overwrite) {
    throw InputError(
        file, 0,
        fmt::format("the saved work is of another study: now {}. To resume it, undo the change or "
                    "give this journal as the study. To start anew, choose another output or add "
                    "--overwrite",
                    *change));
  }
  // A kill just after the rename leaves both the result and its whole journal.
  const bool whole = !change && journal_.subject() && journal_.done().size() == points_.size();
  if (whole && holds_result(destination_, job_.subject)) destination_.overwrite = true;
  require_vacant(destination_, job_.subject);

  if (change && !worthless) warn(fmt::format("discarding {}, since now {}", file, *change));
  if (change) journal_.discard();
  if (journal_.damaged_bytes() > 0) {
    warn(fmt::format("{} of {} are damaged; the points that they held are computed again",
                     counted(journal_.damaged_bytes(), "byte"), file));
  }
  if (!journal_.file().holds_lock()) {
    warn("this file system has no locks, so nothing keeps a second run off the same output");
  }
}

int Campaign::carry_out(cluster::Communicator& communicator) {
  const cluster::Clock::time_point start = cluster::Clock::now();
  // A result that a kill left half-written takes up the room that the next one needs.
  store::PendingFile::clear_remains(destination_.path);
  if (!destination_.is_csv()) {
    store::require_room(destination_.path, store::result_bytes(job_.description()));
  }
  compute(communicator);
  const auto read = [&](std::uint64_t first, std::span<double> records) {
    journal_.read(first, records, job_.computation->layout());
  };
  if (store::result_bytes(job_.description()) > 1e9) note("writing the result");
  const Findings findings =
      publish(job_, {read, journal_.done(), journal_.provenance()}, destination_);
  journal_.remove();
  note(fmt::format("finished {} in {}", destination_.path.string(),
                   duration_in_words(cluster::seconds_since(start))));
  return report(findings, options_.quiet);
}

void Campaign::compute(cluster::Communicator& communicator) {
  begin_attempt(communicator.start_workers(encode_job(job_, options_.simd), options_.threads));
  const std::uint64_t done_before = journal_.done().size();
  Progress progress(points_.size(), done_before, options_.quiet);
  const cluster::Plan plan{.points = points_.without(journal_.done()),
                           .members = job_.study.member_count(),
                           .chunk = options_.chunk,
                           .deadline = earliest_deadline(options_),
                           .save =
                               [&](const store::Chunk& chunk) {
                                 journal_.append(chunk);
                                 watch_room();
                               },
                           .tick = [&] { progress.update(journal_.done().size()); }};
  if (const auto reason = communicator.sweep(*job_.computation, plan)) stop(*reason, done_before);
}

void Campaign::begin_attempt(std::span<const cluster::Rank> ranks) {
  store::Builds builds = this_build();
  std::uint64_t threads = 0;
  for (const cluster::Rank& rank : ranks) {
    builds.add({"", "", rank.instruction_set});
    threads += rank.threads;
  }
  note(fmt::format("{} of {} on {}, {} ({})", counted(points_.size(), "point"),
                   counted(job_.study.member_count(), "member"), counted(ranks.size(), "rank"),
                   counted(threads, "thread"), builds.instruction_sets));
  for (const std::string& notice : job_.notices()) note(notice);
  warn_of_crowding(ranks);
  if (!journal_.done().empty()) {
    note("resuming with " + fraction_in_words(journal_.done().size(), points_.size()) + " done");
  }
  store::Builds all = journal_.provenance().builds;
  if (journal_.done().size() < points_.size()) all.add(builds);
  if (const auto mixture = all.mixture()) {
    warn(
        fmt::format("points of this result come from {}, so it may differ from an unbroken run's. "
                    "The result records this. To start afresh, delete {}",
                    *mixture, journal_.file().path().string()));
  }
  journal_.begin(job_.subject,
                 {builds, history_line(options_), static_cast<std::uint32_t>(ranks.size()),
                  job_.computation->layout()});
}

/// How well the records pack is known only once there are some.
void Campaign::watch_room() {
  if (journal_.size() < next_room_check_) return;
  next_room_check_ = journal_.size() + journal_.size() / 4;
  const auto done = static_cast<double>(journal_.done().size());
  const double needed =
      static_cast<double>(journal_.size()) * (static_cast<double>(points_.size()) - done) / done +
      store::result_bytes(job_.description());
  const double room = store::room_for(destination_.path);
  if (needed <= room) return;
  warn(fmt::format("the journal and the result will need about {} more, and the disk has {} free",
                   store::size_in_words(needed), store::size_in_words(room)));
  next_room_check_ = std::numeric_limits<std::uint64_t>::max();
}

void Campaign::stop(const std::string& reason, std::uint64_t done_before) {
  journal_.sync();
  const bool stalled = journal_.done().size() == done_before;
  throw Stopped(fmt::format("stopped by {} with {} saved in {}. Repeat the command to resume{}",
                            reason, fraction_in_words(journal_.done().size(), points_.size()),
                            journal_.file().path().string(),
                            stalled ? "; no chunk was finished, so allow more time" : ""));
}

void Campaign::note(std::string_view message) const {
  if (!options_.quiet) say(message);
}

}  // namespace refugia::cli
