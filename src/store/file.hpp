// Files that survive a kill: locks, explicit syncs and atomic replacement.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

#include "refugia/formula/input_error.hpp"

namespace refugia::store {

/// Another living process holds the file's lock.
class InUse : public InputError {
 public:
  using InputError::InputError;
};

/// Whether this errno tells of a full disk, a quota or the limit on a file's size.
bool means_full(int error);
/// The message for an errno, as in "cannot write FILE: REASON".
std::string cannot(std::string_view action, const std::filesystem::path& path, int error);

/// An open file. Failures throw, naming the file.
class File {
 public:
  /// Throws InputError if it cannot be read.
  static File read_only(const std::filesystem::path& path);
  /// Opens or creates the file and locks it. The system drops the lock when the process ends,
  /// however that happens. Throws InUse, or InputError if the place cannot be written.
  static File locked(const std::filesystem::path& path);

  File(File&& other) noexcept;
  File& operator=(File&&) = delete;
  ~File();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  /// False on a file system without locks.
  [[nodiscard]] bool holds_lock() const { return holds_lock_; }
  [[nodiscard]] bool locked_by_another() const;
  [[nodiscard]] std::uint64_t size() const;
  /// Gives fewer bytes at the end of the file.
  [[nodiscard]] std::string read(std::uint64_t offset, std::uint64_t count) const;

  void write(std::uint64_t offset, std::string_view bytes);
  void truncate(std::uint64_t size);
  void sync();
  /// Starts writing to the disk without waiting, so that little is left for `sync`.
  void start_sync();

 private:
  File(std::filesystem::path path, int descriptor);
  void lock();
  [[nodiscard]] bool still_has_its_name() const;

  std::filesystem::path path_;
  int descriptor_;
  bool holds_lock_ = false;
};

/// Whether it is a plain file that holds only part of `signature`, as a kill or a full disk leaves
/// it, or zeros in its place, as a power cut does.
bool has_lost_its_start(const std::filesystem::path& file, std::string_view signature);

/// Makes the file's name durable.
void sync_folder_of(const std::filesystem::path& file);

/// Throws unless the disk, and the limit on a file's size, leave room for `bytes` in `file`.
void require_room(const std::filesystem::path& file, double bytes);
/// Free bytes on the file's disk; infinite if unknown.
double room_for(const std::filesystem::path& file);

/// As in "1.5 GB".
std::string size_in_words(double bytes);

std::filesystem::path partial_path(const std::filesystem::path& destination);

/// A file that appears whole or not at all. Until `commit` it is NAME.partial.
class PendingFile {
 public:
  PendingFile(std::filesystem::path destination, bool overwrite);
  PendingFile(const PendingFile&) = delete;
  PendingFile& operator=(const PendingFile&) = delete;
  ~PendingFile();

  /// Deletes what a killed process left of such a file. Throws InUse if one is being written.
  static void clear_remains(const std::filesystem::path& destination);

  [[nodiscard]] File& file() { return file_; }
  void commit();

 private:
  std::filesystem::path destination_;
  bool overwrite_;
  File file_;
  bool committed_ = false;
};

}  // namespace refugia::store
