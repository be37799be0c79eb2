// When SLURM will end this job.
#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstdlib>
#include <ctime>
#include <vector>

#include "cluster/stop.hpp"

namespace refugia::cluster {
namespace {

/// The first line from a process, or nothing if that takes more than a few seconds.
std::string first_line(int descriptor) {
  constexpr int patience_ms = 3000;
  pollfd waiting{descriptor, POLLIN, 0};
  std::array<char, 64> buffer{};
  if (::poll(&waiting, 1, patience_ms) <= 0) return "";
  const ssize_t got = ::read(descriptor, buffer.data(), buffer.size());
  const std::string text(buffer.data(), std::max<ssize_t>(got, 0));
  return text.substr(0, text.find('\n'));
}

std::string ask_squeue_for_end_time(const std::string& job) {
  std::array<int, 2> ends{};
  if (::pipe2(ends.data(), O_CLOEXEC) != 0) return "";
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
  posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
  std::vector<std::string> words{"env",        "SLURM_TIME_FORMAT=%s", "squeue",
                                 "--noheader", "--format=%e",          "--jobs=" + job};
  std::vector<char*> arguments(words.size() + 1);
  std::ranges::transform(words, arguments.begin(), [](std::string& word) { return word.data(); });
  pid_t child = 0;
  const bool started =
      ::posix_spawnp(&child, arguments[0], &actions, nullptr, arguments.data(), environ) == 0;
  posix_spawn_file_actions_destroy(&actions);
  ::close(ends[1]);
  std::string answer = started ? first_line(ends[0]) : "";
  ::close(ends[0]);
  if (started) {
    ::kill(child, SIGKILL);
    ::waitpid(child, nullptr, 0);
  }
  return answer;
}

/// Takes seconds since 1970. Nothing if that is no number, or past.
std::optional<double> seconds_until(std::string_view time) {
  const double left = parse_seconds(time).value_or(0) - static_cast<double>(std::time(nullptr));
  return left > 0 ? std::optional(left) : std::nullopt;
}

std::optional<double> job_seconds_left() {
  // SLURM sets this from version 23.02 on. If it is past, the job has been given more time.
  if (const char* end = std::getenv("SLURM_JOB_END_TIME")) {
    if (const std::optional<double> left = seconds_until(end)) return left;
  }
  const char* job = std::getenv("SLURM_JOB_ID");
  if (job == nullptr) return std::nullopt;
  // The number of an array's last task is also the array's, and would list every task.
  const char* array = std::getenv("SLURM_ARRAY_JOB_ID");
  const char* task = std::getenv("SLURM_ARRAY_TASK_ID");
  return seconds_until(ask_squeue_for_end_time(
      array != nullptr && task != nullptr ? std::string(array) + "_" + task : job));
}

}  // namespace

std::optional<Deadline> slurm_deadline() {
  constexpr double widest_margin = 30;
  const std::optional<double> left = job_seconds_left();
  if (!left) return std::nullopt;
  return deadline_after(Clock::now(), *left - std::min(widest_margin, *left / 4),
                        "the end of the SLURM job");
}

}  // namespace refugia::cluster
