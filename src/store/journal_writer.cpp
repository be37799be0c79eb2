#include <chrono>
#include <utility>

#include "formula/invariant.hpp"
#include "store/frames.hpp"
#include "store/journal.hpp"

namespace refugia::store {

JournalWriter::JournalWriter(const std::filesystem::path& path, bool may_discard)
    : Journal(File::locked(path)) {
  try {
    scan();
  } catch (const InputError&) {
    if (!may_discard) throw;
    forget();
  }
}

JournalWriter::~JournalWriter() {
  // A run that was refused before it began leaves nothing behind.
  std::error_code error;
  if (!removed_ && std::filesystem::file_size(file_.path(), error) == 0) {
    std::filesystem::remove(file_.path(), error);
  }
}

void JournalWriter::begin(const Subject& subject, Attempt attempt) {
  REFUGIA_ASSERT(subject_.has_value() == (end_ > 0), "a journal starts with its subject");
  REFUGIA_ASSERT(attempt.layout.record_size() > 0, "a record has values");
  file_.truncate(end_);
  if (!subject_) {
    write_frame(std::string(journal_signature) + framed(encode(subject)));
    subject_ = subject;
  }
  attempt_offset_ = write_frame(framed(encode(attempt)));
  note_attempt(attempt_offset_, std::move(attempt));
  syncer_ = std::jthread([this](const std::stop_token& stop) { sync_periodically(stop); });
}

void JournalWriter::append(const Chunk& chunk) {
  REFUGIA_ASSERT(attempt_offset_ > 0 && !removed_, "chunks come between begin and remove");
  rethrow_sync_failure();
  frame_chunk(chunk, attempt_offset_, frame_);
  note_chunk(write_frame(frame_), attempt_offset_, chunk);
}

std::uint64_t JournalWriter::write_frame(std::string_view frame) {
  file_.write(end_, frame);
  const std::scoped_lock lock(mutex_);
  unsynced_ = true;
  return std::exchange(end_, end_ + frame.size());
}

void JournalWriter::sync() {
  rethrow_sync_failure();
  file_.sync();
  sync_folder_of(file_.path());
}

void JournalWriter::remove() {
  std::filesystem::remove(file_.path());
  removed_ = true;
}

void JournalWriter::rethrow_sync_failure() {
  const std::scoped_lock lock(mutex_);
  if (sync_failure_) std::rethrow_exception(sync_failure_);
}

void JournalWriter::sync_periodically(const std::stop_token& stop) {
  constexpr std::chrono::seconds interval{2};
  bool name_synced = false;
  std::unique_lock lock(mutex_);
  while (!wake_.wait_for(lock, stop, interval, [&] { return stop.stop_requested(); })) {
    if (!std::exchange(unsynced_, false)) continue;
    lock.unlock();
    std::exception_ptr failure;
    try {
      file_.sync();
      if (!std::exchange(name_synced, true)) sync_folder_of(file_.path());
    } catch (...) {
      failure = std::current_exception();
    }
    lock.lock();
    if (failure) sync_failure_ = failure;
  }
}

}  // namespace refugia::store
