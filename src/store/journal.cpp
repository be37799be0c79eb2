#include "store/journal.hpp"

#include <algorithm>
#include <limits>

#include "formula/invariant.hpp"
#include "store/frames.hpp"
#include "store/packing.hpp"
#include "store/record_map.hpp"

namespace refugia::store {
namespace {

/// A kill can leave any start of the signature, and a power cut can leave zeros.
bool may_start_journal(std::string_view start) {
  return journal_signature.starts_with(start) ||
         start.find_first_not_of('\0') == std::string_view::npos;
}

}  // namespace

std::filesystem::path journal_path(const std::filesystem::path& result) {
  return result.string() + ".journal";
}

bool is_journal(const std::filesystem::path& file) {
  std::error_code ignored;
  return std::filesystem::is_regular_file(file, ignored) &&
         File::read_only(file).read(0, journal_signature.size()) == journal_signature;
}

bool is_meant_as_journal(const std::filesystem::path& file) {
  return is_journal(file) ||
         (file.extension() == ".journal" && has_lost_its_start(file, journal_signature));
}

Journal::Journal(const std::filesystem::path& path) : file_(File::read_only(path)) { scan(); }

void Journal::scan() {
  const std::uint64_t limit = file_.size();
  if (!may_start_journal(file_.read(0, journal_signature.size()))) {
    throw InputError(file_.path().string(), 0, "this is not a Refugia journal: move it away");
  }
  for (std::uint64_t offset = journal_signature.size(); offset < limit;) {
    const std::optional<std::string> payload = payload_at(file_, offset, limit);
    if (!payload) {
      offset = next_frame(file_, offset + 1, limit);
      continue;
    }
    const std::uint64_t after = offset + frame_header_size + payload->size();
    try {
      take_in(offset, *payload);
      damaged_bytes_ += offset - std::max<std::uint64_t>(end_, journal_signature.size());
      end_ = after;
    } catch (const Malformed&) {
      // The frame counts as damaged.
    }
    offset = after;
  }
}

void Journal::take_in(std::uint64_t offset, std::string_view payload) {
  ByteReader reader(payload);
  const auto type = reader.get<FrameType>();
  if (!subject_) {
    if (type != FrameType::subject) {
      throw InputError(file_.path().string(), 0,
                       "the start of this journal is damaged, so its study is unknown: delete it");
    }
    subject_ = decode_subject(reader, file_.path().string());
  } else if (type == FrameType::attempt) {
    note_attempt(offset, decode_attempt(reader));
  } else if (type == FrameType::chunk) {
    std::uint64_t attempt = 0;
    const Chunk chunk = decode_chunk(reader, attempt);
    note_chunk(offset, attempt, chunk);
  }
}

void Journal::forget() {
  subject_.reset();
  end_ = damaged_bytes_ = loaded_offset_ = 0;
  done_ = {};
  attempts_.clear();
  entries_.clear();
  sorted_entries_ = 0;
}

void Journal::note_attempt(std::uint64_t offset, Attempt attempt) {
  REFUGIA_ASSERT(attempts_.empty() || attempts_.back().offset < offset,
                 "attempts are in the order of the file, for tally_at to search");
  if (attempts_.empty()) wanted_ = subject_->points();
  attempts_.push_back({offset, std::move(attempt)});
}

Journal::Tally& Journal::tally_at(std::uint64_t offset) {
  const auto found = std::ranges::lower_bound(attempts_, offset, {}, &Tally::offset);
  if (found == attempts_.end() || found->offset != offset) throw Malformed("an unknown attempt");
  return *found;
}

void Journal::note_chunk(std::uint64_t offset, std::uint64_t attempt, const Chunk& chunk) {
  Tally& tally = tally_at(attempt);
  const std::size_t most_points =
      chunk.packed.size() * most_values_per_byte / tally.attempt.layout.record_size();
  if (chunk.points.count == 0 || chunk.points.count > most_points ||
      !wanted_.contains(chunk.points) || done_.overlaps(chunk.points) ||
      chunk.rank >= tally.attempt.ranks) {
    throw Malformed("a chunk does not belong in the journal");
  }
  done_.add(chunk.points);
  tally.progress.points += chunk.points.count;
  tally.progress.seconds = std::max(tally.progress.seconds, chunk.arrival);
  if (tally.busy.size() <= chunk.rank) tally.busy.resize(chunk.rank + 1);
  tally.busy[chunk.rank] += chunk.busy_seconds;
  const std::scoped_lock lock(entries_mutex_);
  entries_.push_back({chunk.points, offset});
}

Journal::Progress Journal::latest_progress() const {
  for (auto tally = attempts_.rbegin(); tally != attempts_.rend(); ++tally) {
    if (tally->progress.points > 0) return tally->progress;
  }
  return {};
}

Provenance Journal::provenance() const {
  Provenance all;
  for (const Tally& tally : attempts_) {
    all.history += tally.attempt.history + "\n";
    if (tally.progress.points == 0) continue;
    all.builds.add(tally.attempt.builds);
    all.ranks.resize(std::max<std::size_t>(all.ranks.size(), tally.attempt.ranks));
    for (std::size_t rank = 0; rank < tally.attempt.ranks; ++rank) {
      const double busy = rank < tally.busy.size() ? tally.busy[rank] : 0;
      all.ranks[rank].busy += busy;
      all.ranks[rank].idle += std::max(0.0, tally.progress.seconds - busy);
    }
  }
  return all;
}

bool Journal::has_variable(std::string_view name) const {
  return std::ranges::any_of(
      attempts_, [&](const Tally& tally) { return tally.attempt.layout.find(name) != nullptr; });
}

std::vector<Journal::Entry> Journal::entries_within(Range points) {
  const auto end_of = [](const Entry& entry) { return entry.points.end(); };
  const std::scoped_lock lock(entries_mutex_);
  // Chunks arrive nearly in order, so new ones displace only a few.
  if (const auto fresh = entries_.begin() + sorted_entries_; fresh != entries_.end()) {
    std::ranges::sort(fresh, entries_.end(), {}, end_of);
    const auto displaced =
        std::ranges::upper_bound(entries_.begin(), fresh, end_of(*fresh), {}, end_of);
    std::ranges::inplace_merge(displaced, fresh, entries_.end(), {}, end_of);
    sorted_entries_ = entries_.size();
  }
  std::vector<Entry> found;
  for (auto entry = std::ranges::upper_bound(entries_, points.first, {}, end_of);
       entry != entries_.end() && entry->points.first < points.end(); ++entry) {
    found.push_back(*entry);
  }
  return found;
}

void Journal::load(const Entry& entry, std::uint64_t limit, const record::Layout& layout) {
  if (loaded_offset_ == entry.offset && loaded_layout_ == &layout) return;
  loaded_offset_ = 0;
  const std::optional<std::string> payload = payload_at(file_, entry.offset, limit);
  if (!payload) {
    throw Malformed(file_.path().string() + " has changed on the disk: repeat the command");
  }
  ByteReader reader(*payload);
  reader.get<FrameType>();
  std::uint64_t attempt = 0;
  const Chunk chunk = decode_chunk(reader, attempt);
  const record::Layout& stored = tally_at(attempt).attempt.layout;
  loaded_.resize(entry.points.count * stored.record_size());
  unpack(chunk.packed, stored.record_size(), loaded_);
  if (const RecordMap map(stored, layout); !map.changes_nothing()) {
    std::vector<double> mapped(entry.points.count * layout.record_size());
    map.apply(loaded_, mapped);
    loaded_ = std::move(mapped);
  }
  loaded_offset_ = entry.offset;
  loaded_layout_ = &layout;
}

void Journal::read(std::uint64_t first, std::span<double> records, const record::Layout& layout) {
  const std::size_t size = layout.record_size();
  REFUGIA_ASSERT(size > 0 && records.size() % size == 0, "whole records are read");
  const Range wanted{first, records.size() / size};
  const std::vector<Entry> entries = entries_within(wanted);
  const std::uint64_t limit = file_.size();
  const auto place = [&](std::uint64_t point) { return records.data() + (point - first) * size; };
  constexpr double missing = std::numeric_limits<double>::quiet_NaN();
  std::uint64_t filled = first;
  for (const Entry& entry : entries) {
    load(entry, limit, layout);
    const std::uint64_t from = std::max(first, entry.points.first);
    std::fill(place(filled), place(from), missing);
    filled = std::min(wanted.end(), entry.points.end());
    std::copy_n(loaded_.data() + (from - entry.points.first) * size, (filled - from) * size,
                place(from));
  }
  std::fill(place(filled), place(wanted.end()), missing);
}

}  // namespace refugia::store
