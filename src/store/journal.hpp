// The restart journal: finished chunks, each with a checksum, in the order of their arrival.
#pragma once

#include <condition_variable>
#include <cstdint>
#include <deque>
#include <exception>
#include <filesystem>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <thread>
#include <vector>

#include "refugia/record/layout.hpp"
#include "store/file.hpp"
#include "store/points.hpp"
#include "store/provenance.hpp"

namespace refugia::store {

std::filesystem::path journal_path(const std::filesystem::path& result);
bool is_journal(const std::filesystem::path& file);
/// Also true of a file named .journal whose start was lost.
bool is_meant_as_journal(const std::filesystem::path& file);

/// One start of the program on a journal.
struct Attempt {
  Builds builds;
  std::string history;  ///< its line in the result's history
  std::uint32_t ranks = 1;
  record::Layout layout;  ///< of its records; another version's may differ
};

struct Chunk {
  Range points;
  std::uint32_t rank = 0;
  double busy_seconds = 0;
  double arrival = 0;       ///< seconds after the start of the attempt
  std::string_view packed;  ///< the records
};

/// A journal as it stood when it was opened. Whatever fails its checksum counts as not done.
class Journal {
 public:
  /// What an attempt has added.
  struct Progress {
    std::uint64_t points = 0;
    double seconds = 0;
  };

  /// Takes no lock, so a run may be writing. Throws InputError if the file is no journal.
  explicit Journal(const std::filesystem::path& path);

  /// Missing until the first attempt has been written down.
  [[nodiscard]] const std::optional<Subject>& subject() const { return subject_; }
  [[nodiscard]] const PointSet& done() const { return done_; }
  /// Of the last attempt that finished any points.
  [[nodiscard]] Progress latest_progress() const;
  [[nodiscard]] Provenance provenance() const;
  /// Whether the records of some attempt have it.
  [[nodiscard]] bool has_variable(std::string_view name) const;
  /// Bytes that were skipped before the last sound frame. A torn tail does not count.
  [[nodiscard]] std::uint64_t damaged_bytes() const { return damaged_bytes_; }
  [[nodiscard]] std::uint64_t size() const { return end_; }
  [[nodiscard]] const File& file() const { return file_; }

  /// Fills `records` for the points from `first` on. What the journal lacks, a point or a
  /// variable, is missing. Reading in rising order unpacks each chunk once. One thread may do this
  /// while another appends.
  void read(std::uint64_t first, std::span<double> records, const record::Layout& layout);

 protected:
  explicit Journal(File file) : file_(std::move(file)) {}
  void scan();
  void forget();
  void note_attempt(std::uint64_t offset, Attempt attempt);
  void note_chunk(std::uint64_t offset, std::uint64_t attempt, const Chunk& chunk);

  File file_;
  std::optional<Subject> subject_;
  std::uint64_t end_ = 0;  // of the last sound frame

 private:
  struct Entry {
    Range points;
    std::uint64_t offset;
  };
  struct Tally {
    std::uint64_t offset;  // by which its chunks name it
    Attempt attempt;
    Progress progress{};
    std::vector<double> busy{};
  };

  void take_in(std::uint64_t offset, std::string_view payload);
  Tally& tally_at(std::uint64_t offset);
  std::vector<Entry> entries_within(Range points);
  void load(const Entry& entry, std::uint64_t limit, const record::Layout& layout);

  PointSet wanted_, done_;
  std::vector<Tally> attempts_;
  std::mutex entries_mutex_;  // guards the next two
  std::deque<Entry> entries_;
  std::size_t sorted_entries_ = 0;
  std::uint64_t damaged_bytes_ = 0;
  std::uint64_t loaded_offset_ = 0;
  const record::Layout* loaded_layout_ = nullptr;
  std::vector<double> loaded_;
};

/// The one writer of a journal. A chunk is with the system as soon as `append` returns, so a kill
/// loses none, and on the disk within seconds.
class JournalWriter : public Journal {
 public:
  /// Locks and reads the journal, and changes nothing in it yet. Throws InUse, or InputError if
  /// the file is something else and may not be discarded.
  JournalWriter(const std::filesystem::path& path, bool may_discard);
  ~JournalWriter();

  /// Makes `begin` start from nothing.
  void discard() { forget(); }
  /// Drops a torn tail and starts an attempt. The subject must match the journal's, if it has one.
  void begin(const Subject& subject, Attempt attempt);
  void append(const Chunk& chunk);
  /// Returns when all is on the disk.
  void sync();
  /// Deletes the file, once the result is safe.
  void remove();

 private:
  std::uint64_t write_frame(std::string_view frame);
  void sync_periodically(const std::stop_token& stop);
  void rethrow_sync_failure();

  std::uint64_t attempt_offset_ = 0;
  std::string frame_;
  bool removed_ = false;
  std::mutex mutex_;  // guards the next two
  bool unsynced_ = false;
  std::exception_ptr sync_failure_;
  std::condition_variable_any wake_;
  std::jthread syncer_;  // a slow disk must not hold up the scheduler
};

}  // namespace refugia::store
