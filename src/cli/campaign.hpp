// Takes a job from wherever its journal stands to its result.
#pragma once

#include <span>

#include "cli/job.hpp"
#include "cli/options.hpp"
#include "cluster/communicator.hpp"
#include "store/journal.hpp"

namespace refugia::cli {

class Campaign {
 public:
  /// Locks the output. Throws InputError if it may not be written or resumed.
  Campaign(const Options& options, const Job& job, store::Destination destination);

  /// Returns the exit status, or throws Stopped.
  int carry_out(cluster::Communicator& communicator);

 private:
  void examine_journal();
  void compute(cluster::Communicator& communicator);
  void begin_attempt(std::span<const cluster::Rank> ranks);
  void watch_room();
  [[noreturn]] void stop(const std::string& reason, std::uint64_t done_before);
  void note(std::string_view message) const;

  const Options& options_;
  const Job& job_;
  store::Destination destination_;
  store::PointSet points_;
  store::JournalWriter journal_;
  std::uint64_t next_room_check_;  // size of the journal
};

}  // namespace refugia::cli
