// What the user sees: findings on standard output, all else on standard error.
#pragma once

#include <cstdint>
#include <deque>
#include <string_view>

#include "cluster/stop.hpp"

namespace refugia::cli {

/// To standard output, with a final newline.
void print(std::string_view text);
/// To standard error, as a line that starts with the program's name.
void say(std::string_view message);
void warn(std::string_view message);

/// A bar on a terminal, and in a log a plain line now and then.
class Progress {
 public:
  Progress(std::uint64_t total, std::uint64_t done, bool quiet);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress();

  /// Cheap when nothing is due.
  void update(std::uint64_t done);

 private:
  struct Sample {
    double seconds;
    std::uint64_t done;
  };

  void sample(Sample now);
  [[nodiscard]] std::string describe(Sample now) const;
  void draw_bar(Sample now) const;

  std::uint64_t total_;
  bool quiet_;
  bool terminal_;
  cluster::Clock::time_point start_ = cluster::Clock::now();
  double due_;                  // seconds after the start
  std::deque<Sample> samples_;  // of the later half of the run, since the cost of points drifts
};

}  // namespace refugia::cli
