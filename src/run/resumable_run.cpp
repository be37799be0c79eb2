#include "run/resumable_run.hpp"

#include <fmt/core.h>

#include <cstdlib>
#include <limits>
#include <utility>

#include "run/restart.hpp"
#include "run/result_thread.hpp"
#include "run/rounds/rounds.hpp"
#include "run/wording.hpp"
#include "run/write_result.hpp"
#include "store/netcdf_library.hpp"

namespace refugia::run {
namespace {

std::optional<cluster::Deadline> earliest_deadline(const Settings& settings) {
  std::optional<cluster::Deadline> slurm = cluster::slurm_deadline();
  const bool ours = settings.time_limit && (!slurm || settings.time_limit->time < slurm->time);
  return ours ? settings.time_limit : slurm;
}

void warn_of_oversubscription(std::span<const cluster::Rank> ranks, Reporter& reporter) {
  for (std::size_t i = 0; i < ranks.size(); ++i) {
    const cluster::Rank& rank = ranks[i];
    if (rank.threads * rank.sharers <= rank.cpus) continue;
    const bool bound = std::getenv("OMPI_COMM_WORLD_SIZE") != nullptr && rank.sharers == 1;
    reporter.warn(fmt::format("{} must share {}{}, which slows them: use fewer{}",
                              counted(rank.threads * rank.sharers, "thread"),
                              counted(rank.cpus, "usable CPU"),
                              ranks.size() > 1 ? fmt::format(" at rank {}", i) : "",
                              bound ? ", or give mpirun --bind-to none" : ""));
    return;
  }
}

}  // namespace

ResumableRun::ResumableRun(const Job& job, store::Destination destination, const Settings& settings,
                           Reporter& reporter)
    : settings_(settings),
      reporter_(reporter),
      job_(job),
      destination_(std::move(destination)),
      points_(job.subject.points()),
      journal_(open_journal(destination_, job.subject)),
      next_room_check_(job.subject.study_text.size() + (4U << 20U)) {
  prepare_restart(journal_, destination_, job.subject, reporter);
}

void ResumableRun::require_room() const {
  if (destination_.is_csv()) return;
  store::require_room(destination_.path, store::result_bytes(job_.description()));
}

Findings ResumableRun::complete(cluster::Communicator& communicator) {
  const cluster::Clock::time_point start = cluster::Clock::now();
  // A result that a kill left half-written takes up the room that the next one needs.
  store::PendingFile::clear_remains(destination_.path);
  require_room();
  Findings findings =
      job_.study.rounds() != nullptr ? compute_in_rounds(communicator) : compute_all(communicator);
  journal_.remove();
  reporter_.note(fmt::format("finished {} in {}", destination_.path.string(),
                             duration_in_words(cluster::seconds_since(start))));
  return findings;
}

Findings ResumableRun::compute_all(cluster::Communicator& communicator) {
  ResultThread result(job_, destination_, journal_);
  begin_attempt(communicator);
  result.follow();
  sweep(communicator,
        {.points = points_.without(journal_.done()),
         .save =
             [&](const store::Chunk& chunk) {
               journal_.append(chunk);
               result.follow();
               watch_room();
             },
         .tick = [&] { reporter_.progress(journal_.done().size(), points_.size()); }});
  return result.finish();
}

Findings ResumableRun::compute_in_rounds(cluster::Communicator& communicator) {
  store::prepare_netcdf();  // before there are threads
  Rounds rounds(job_, journal_);
  const ChosenPoints& chosen = rounds.chosen();
  begin_attempt(communicator);
  sweep(communicator, {.points = rounds.new_points(),
                       .save =
                           [&](const store::Chunk& chunk) {
                             journal_.append(chunk);
                             rounds.follow();
                           },
                       .tick =
                           [&] {
                             reporter_.progress_in_rounds(journal_.done().size(), chosen.size(),
                                                          chosen.round_count());
                           },
                       .further_points = [&] { return rounds.new_points(); },
                       .locations =
                           [&](store::Range points) {
                             const std::span<const double> values = chosen.locations(points);
                             return std::vector<double>(values.begin(), values.end());
                           }});
  return rounds.write(destination_, journal_.provenance());
}

void ResumableRun::sweep(cluster::Communicator& communicator, cluster::Plan plan) {
  plan.members = job_.study.member_count();
  plan.chunk = settings_.chunk;
  plan.deadline = earliest_deadline(settings_);
  const std::uint64_t done_before = journal_.done().size();
  plan.tick();
  if (const auto reason = communicator.sweep(job_.computation, plan)) stop(*reason, done_before);
}

std::string ResumableRun::done_in_words() const {
  const std::uint64_t done = journal_.done().size();
  return job_.study.rounds() != nullptr ? counted(done, "point")
                                        : fraction_in_words(done, points_.size());
}

void ResumableRun::begin_attempt(cluster::Communicator& communicator) {
  const std::vector<cluster::Rank> ranks =
      communicator.start_workers(encode_job(job_, settings_.simd), settings_.threads);
  store::Builds builds = this_build(settings_);
  std::uint64_t threads = 0;
  for (const cluster::Rank& rank : ranks) {
    builds.add({"", "", rank.instruction_set});
    threads += rank.threads;
  }
  reporter_.note(fmt::format("{} of {} on {}, {} ({})", extent_in_words(job_.study, points_.size()),
                             counted(job_.study.member_count(), "member"),
                             counted(ranks.size(), "rank"), counted(threads, "thread"),
                             builds.instruction_sets));
  for (const std::string& notice : job_.notices()) reporter_.note(notice);
  warn_of_oversubscription(ranks, reporter_);
  if (!journal_.done().empty()) reporter_.note("resuming with " + done_in_words() + " done");
  store::Builds all = journal_.provenance().builds;
  if (journal_.done().size() < points_.size()) all.add(builds);
  if (const auto mixture = all.mixture()) {
    reporter_.warn(
        fmt::format("points of this result come from {}, so it may differ from an unbroken run's. "
                    "The result records this. To start afresh, delete {}",
                    *mixture, journal_.file().path().string()));
  }
  journal_.begin(job_.subject,
                 {builds, history_line(settings_), static_cast<std::uint32_t>(ranks.size()),
                  job_.computation->layout()});
}

/// Warns if the disk will fill. The journal's final size can be told only from the part so far.
void ResumableRun::watch_room() {
  if (journal_.size() < next_room_check_) return;
  next_room_check_ = journal_.size() + journal_.size() / 4;
  const auto done = static_cast<double>(journal_.done().size());
  double needed =
      static_cast<double>(journal_.size()) * (static_cast<double>(points_.size()) - done) / done +
      store::result_bytes(job_.description());
  std::error_code absent;
  const std::uintmax_t written =
      std::filesystem::file_size(store::partial_path(destination_.path), absent);
  const double room = store::room_for(destination_.path);
  if (!absent) needed -= static_cast<double>(written);
  if (needed <= room) return;
  reporter_.warn(
      fmt::format("the journal and the result will need about {} more, and the disk has {} free",
                  store::size_in_words(needed), store::size_in_words(room)));
  next_room_check_ = std::numeric_limits<std::uint64_t>::max();
}

void ResumableRun::stop(const std::string& reason, std::uint64_t done_before) {
  journal_.sync();
  const bool stalled = journal_.done().size() == done_before;
  throw Stopped(fmt::format("stopped by {} with {} saved in {}. Repeat the command to resume{}",
                            reason, done_in_words(), journal_.file().path().string(),
                            stalled ? "; no chunk was finished, so allow more time" : ""));
}

}  // namespace refugia::run
