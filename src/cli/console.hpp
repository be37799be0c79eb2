// What the user sees: findings on standard output, all else on standard error.
#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <string>
#include <string_view>

#include "cluster/stop.hpp"
#include "run/reporter.hpp"

namespace refugia::cli {

/// To standard output, with a final newline.
void print(std::string_view text);
/// To standard error, as a line that starts with the program's name.
void say(std::string_view message);
void warn(std::string_view message);

/// A bar on a terminal, and in a log a plain line now and then.
class Progress {
 public:
  explicit Progress(std::uint64_t done);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress();

  /// Cheap when nothing is due. With `rounds`, the total is of the points chosen so far.
  void update(std::uint64_t done, std::uint64_t total, std::size_t rounds);

 private:
  struct Sample {
    double seconds;
    std::uint64_t done;
  };

  void sample(Sample now);
  [[nodiscard]] std::string describe(Sample now) const;
  void draw_bar(Sample now) const;

  std::uint64_t total_ = 0;
  std::size_t rounds_ = 0;
  bool terminal_;
  cluster::Clock::time_point start_ = cluster::Clock::now();
  double due_;                  // seconds after the start
  std::deque<Sample> samples_;  // of the later half of the run, since the cost of points drifts
};

class ConsoleReporter final : public run::Reporter {
 public:
  explicit ConsoleReporter(bool quiet) : quiet_(quiet) {}

  void note(std::string_view message) override;
  void warn(std::string_view message) override;
  void progress(std::uint64_t done, std::uint64_t total) override;
  void progress_in_rounds(std::uint64_t done, std::uint64_t chosen, std::size_t rounds) override;

 private:
  bool quiet_;
  std::optional<Progress> progress_;
};

}  // namespace refugia::cli
