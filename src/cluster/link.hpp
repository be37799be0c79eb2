// Messages between ranks: the only code that calls MPI. A blocking call in MPI burns a whole core,
// so nothing here waits that way; callers look for messages and sleep in between.
#pragma once

#include <chrono>
#include <memory>
#include <string>
#include <vector>

namespace refugia::cluster {

class Link {
 public:
  struct Message {
    int source;
    std::string bytes;
  };

  Link();
  ~Link();

  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] int size() const { return size_; }
  /// The ranks, this one included, that may run on any of this one's CPUs.
  [[nodiscard]] int cpu_sharers() const { return cpu_sharers_; }
  /// Whether it is alone although its job step was to have several ranks.
  [[nodiscard]] bool lacks_other_ranks() const;

  /// Every rank calls it. Returns the bytes of rank 0.
  std::string broadcast(std::string bytes);
  void send(int rank, std::string bytes);
  /// What has arrived, in each sender's order.
  std::vector<Message> receive();
  /// How long to sleep before the next `receive`: not at all after a message, then ever longer.
  std::chrono::microseconds backoff(std::chrono::microseconds longest);

 private:
  struct Transfers;
  std::unique_ptr<Transfers> transfers_;  // null without MPI
  int rank_ = 0, size_ = 1, cpu_sharers_ = 1;
  std::chrono::microseconds backoff_{0};
};

}  // namespace refugia::cluster
