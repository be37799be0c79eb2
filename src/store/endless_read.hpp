// HDF5 can loop for ever on a damaged heap, and no call can interrupt it.
#pragma once

#include <csignal>
#include <string>

namespace refugia::store {

/// While it lives, using so many CPU seconds ends the process as bad input does, with the message.
/// There may be one at a time, when no other thread is computing.
class EndlessReadGuard {
 public:
  EndlessReadGuard(long seconds, const std::string& message);
  EndlessReadGuard(const EndlessReadGuard&) = delete;
  EndlessReadGuard& operator=(const EndlessReadGuard&) = delete;
  ~EndlessReadGuard();

 private:
  struct sigaction before_ {};
};

}  // namespace refugia::store
