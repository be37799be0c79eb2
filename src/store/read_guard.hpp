// HDF5 can crash on a damaged list of variables, or loop for ever on a damaged heap.
#pragma once

#include <array>
#include <csignal>
#include <string>

namespace refugia::store {

/// While it lives, a crash or so many CPU seconds end the process as bad input does, with the
/// message. There may be one at a time, when no other thread is computing.
class ReadGuard {
 public:
  ReadGuard(long seconds, const std::string& message);
  ReadGuard(const ReadGuard&) = delete;
  ReadGuard& operator=(const ReadGuard&) = delete;
  ~ReadGuard();

 private:
  static constexpr std::array signals{SIGVTALRM, SIGSEGV, SIGBUS, SIGABRT, SIGFPE};
  std::array<struct sigaction, signals.size()> before_{};
};

}  // namespace refugia::store
