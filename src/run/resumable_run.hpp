// Computes the points that a job's journal lacks, and writes the result.
#pragma once

#include <string>

#include "cluster/communicator.hpp"
#include "run/job.hpp"
#include "run/reporter.hpp"
#include "run/settings.hpp"
#include "run/write_result.hpp"
#include "store/journal.hpp"

namespace refugia::run {

class ResumableRun {
 public:
  /// Locks the output, and changes nothing yet.
  /// Throws InputError if it may not be written or resumed.
  ResumableRun(const Job& job, store::Destination destination, const Settings& settings,
               Reporter& reporter);

  /// Throws if the result could not fit on its disk.
  void require_room() const;

  /// On rank 0, once. Throws Stopped at a signal or a deadline, with the finished chunks saved.
  Findings complete(cluster::Communicator& communicator);

 private:
  Findings compute_all(cluster::Communicator& communicator);
  Findings compute_in_rounds(cluster::Communicator& communicator);
  /// `plan` says what is particular to either of them.
  void sweep(cluster::Communicator& communicator, cluster::Plan plan);
  [[nodiscard]] std::string done_in_words() const;
  void begin_attempt(cluster::Communicator& communicator);
  void watch_room();
  [[noreturn]] void stop(const std::string& reason, std::uint64_t done_before);

  const Settings& settings_;
  Reporter& reporter_;
  const Job& job_;
  store::Destination destination_;
  store::PointSet points_;
  store::JournalWriter journal_;
  std::uint64_t next_room_check_;  // size of the journal
};

}  // namespace refugia::run
