#include "store/file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <limits>
#include <system_error>
#include <utility>

namespace refugia::store {
namespace {

namespace fs = std::filesystem;

// Unlike a process's lock, that of an open file outlasts the closing of other descriptors on it.
struct flock whole_file_lock() {
  struct flock lock {};
  lock.l_type = F_WRLCK;
  lock.l_whence = SEEK_SET;
  return lock;
}

[[noreturn]] void fail(std::string_view action, const fs::path& path) {
  throw std::runtime_error(cannot(action, path, errno));
}

fs::path folder_of(const fs::path& file) {
  return file.has_parent_path() ? file.parent_path() : ".";
}

}  // namespace

bool means_full(int error) { return error == ENOSPC || error == EDQUOT || error == EFBIG; }

std::string cannot(std::string_view action, const fs::path& path, int error) {
  return fmt::format("cannot {} {}: {}{}", action, path.string(),
                     std::generic_category().message(error),
                     means_full(error) ? ". Make room, then repeat the command" : "");
}

File::File(fs::path path, int descriptor) : path_(std::move(path)), descriptor_(descriptor) {}

File::File(File&& other) noexcept
    : path_(std::move(other.path_)),
      descriptor_(std::exchange(other.descriptor_, -1)),
      holds_lock_(other.holds_lock_) {}

File::~File() {
  if (descriptor_ >= 0) ::close(descriptor_);
}

File File::read_only(const fs::path& path) {
  const int descriptor = ::open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  if (descriptor < 0) throw InputError(cannot("read", path, errno));
  File file(path, descriptor);
  if (!fs::is_regular_file(path)) throw InputError(path.string(), 0, "this is not a plain file");
  return file;
}

File File::locked(const fs::path& path) {
  while (true) {
    // A link left under this name must not lead us to empty some other file.
    const int descriptor = ::open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666);
    if (descriptor < 0) {
      if (means_full(errno)) fail("create", path);
      throw InputError(cannot("write", path, errno) + ". Choose another place with -o");
    }
    File file(path, descriptor);
    file.lock();
    // The last holder may have deleted or renamed the file between our opening and locking it.
    if (file.still_has_its_name()) return file;
  }
}

void File::lock() {
  struct flock lock = whole_file_lock();
  holds_lock_ = ::fcntl(descriptor_, F_OFD_SETLK, &lock) == 0;
  if (!holds_lock_ && (errno == EAGAIN || errno == EACCES)) {
    throw InUse(path_.string(), 0,
                "another run is writing to this output: let it finish, stop it, or choose another "
                "name with -o");
  }
}

bool File::still_has_its_name() const {
  struct stat opened {};
  struct stat named {};
  if (::fstat(descriptor_, &opened) != 0) fail("examine", path_);
  return ::stat(path_.c_str(), &named) == 0 && opened.st_ino == named.st_ino;
}

bool File::locked_by_another() const {
  struct flock lock = whole_file_lock();
  return ::fcntl(descriptor_, F_OFD_GETLK, &lock) == 0 && lock.l_type != F_UNLCK;
}

std::uint64_t File::size() const {
  struct stat status {};
  if (::fstat(descriptor_, &status) != 0) fail("examine", path_);
  return status.st_size;
}

std::string File::read(std::uint64_t offset, std::uint64_t count) const {
  std::string bytes(count, '\0');
  std::size_t done = 0;
  while (done < count) {
    const ssize_t got = ::pread(descriptor_, bytes.data() + done, count - done, offset + done);
    if (got == 0) break;
    if (got < 0 && errno != EINTR) fail("read", path_);
    if (got > 0) done += got;
  }
  bytes.resize(done);
  return bytes;
}

void File::write(std::uint64_t offset, std::string_view bytes) {
  for (std::size_t done = 0; done < bytes.size();) {
    const ssize_t wrote =
        ::pwrite(descriptor_, bytes.data() + done, bytes.size() - done, offset + done);
    if (wrote < 0 && errno != EINTR) fail("write", path_);
    if (wrote > 0) done += wrote;
  }
}

void File::truncate(std::uint64_t size) {
  if (this->size() != size && ::ftruncate(descriptor_, size) != 0) fail("shorten", path_);
}

void File::sync() {
  if (::fdatasync(descriptor_) != 0 && errno != EINVAL) fail("write", path_);
}

void File::start_sync() {
  ::sync_file_range(descriptor_, 0, 0, SYNC_FILE_RANGE_WRITE);  // `sync` reports any failure
}

bool has_lost_its_start(const fs::path& file, std::string_view signature) {
  std::error_code ignored;
  if (!fs::is_regular_file(file, ignored)) return false;
  const std::string start = File::read_only(file).read(0, signature.size());
  return (start != signature && signature.starts_with(start)) ||
         start.find_first_not_of('\0') == std::string::npos;
}

void sync_folder_of(const fs::path& file) {
  // Some file systems cannot do this, and there is no other way to ask them.
  const int descriptor = ::open(folder_of(file).c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (descriptor < 0) return;
  ::fsync(descriptor);
  ::close(descriptor);
}

double room_for(const fs::path& file) {
  std::error_code error;
  const fs::space_info space = fs::space(folder_of(file), error);
  if (error || space.capacity == 0) return std::numeric_limits<double>::infinity();
  return static_cast<double>(space.available);
}

void require_room(const fs::path& file, double bytes) {
  if (const double room = room_for(file); bytes > room) {
    throw std::runtime_error(
        fmt::format("no space for {}: it needs {}, and the disk has {} free. Make room, then "
                    "repeat the command",
                    file.string(), size_in_words(bytes), size_in_words(room)));
  }
  rlimit limit{};
  if (::getrlimit(RLIMIT_FSIZE, &limit) == 0 && bytes > static_cast<double>(limit.rlim_cur)) {
    throw std::runtime_error(fmt::format(
        "no space for {}: it needs {}, and `ulimit -f` allows a file {}. Raise the limit, then "
        "repeat the command",
        file.string(), size_in_words(bytes), size_in_words(static_cast<double>(limit.rlim_cur))));
  }
}

std::string size_in_words(double bytes) {
  for (const char* unit : {"bytes", "kB", "MB", "GB", "TB"}) {
    if (bytes < 999.5) return fmt::format("{:.3g} {}", bytes, unit);
    bytes /= 1000;
  }
  return fmt::format("{:.3g} PB", bytes);
}

fs::path partial_path(const fs::path& destination) { return destination.string() + ".partial"; }

PendingFile::PendingFile(fs::path destination, bool overwrite)
    : destination_(std::move(destination)),
      overwrite_(overwrite),
      file_(File::locked(partial_path(destination_))) {
  file_.truncate(0);
}

PendingFile::~PendingFile() {
  if (!committed_) ::unlink(file_.path().c_str());
}

void PendingFile::clear_remains(const fs::path& destination) {
  const PendingFile abandoned(destination, false);
}

void PendingFile::commit() {
  file_.sync();
  if (!overwrite_ && fs::exists(destination_)) {
    throw InputError(destination_.string(), 0,
                     "this file has appeared meanwhile: move it away, or add --overwrite");
  }
  if (::rename(file_.path().c_str(), destination_.c_str()) != 0) fail("create", destination_);
  committed_ = true;
  sync_folder_of(destination_);
}

}  // namespace refugia::store
